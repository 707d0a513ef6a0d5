"""Players of known thresholds press the game's own buttons, and its file goes to the fit."""

import io

import numpy as np
import pytest

import mateforage_lib as mf

WORLD = mf.World(beta=1, eta=60, travel_time=1)
STEP = 0.5  # Minutes, in Step by step.
# She looks at every frame. Once she has decided, her finger takes `reaction` ms to land.
PLAY = """async ({ script, packed, pace, leaveAt, commitBy, reaction }) => {
    const source = `${script}\nexport { Game, unpack, choicesFile };`;
    const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    const { Game, unpack, choicesFile } = await import(url);
    let [now, frame] = [0, null];
    performance.now = () => now;
    window.requestAnimationFrame = (callback) => ((frame = callback), 1);
    window.cancelAnimationFrame = () => (frame = null);

    const game = new Game(await unpack(packed));
    game.stage.draw = () => {};
    document.body.replaceChildren(game.root);
    game.deal();
    [...game.root.querySelectorAll("label")].find((each) => each.textContent === pace).click();
    const wait = () => (frame ? frame((now += 1000 / 60)) : game.buttons.go.click());
    const choice = ({ listening, heard, listened, canLeave }) => {
        if (!listening) return null;
        if (listened < commitBy[heard.length]) return "commit";
        return canLeave && listened >= leaveAt[heard.length] ? "leave" : null;
    };
    while (!game.finished) {
        const { search } = game;
        const action = choice(search);
        if (!action) wait();
        for (const end = now + reaction; action && frame && now < end; ) wait();
        if (action) game.buttons[action].click();
        if (search.outcome) game.buttons.next.click();
    }
    return choicesFile(game.game, game.played, "player").text;
}"""


def score(count, time):
    return mf.log_odds(WORLD.prior.update(count, time), WORLD.prior)


@pytest.fixture(scope="module")
def play(widget_browser):
    page = widget_browser.new_page()
    game = mf.teach.game(WORLD, {"Rule": mf.Strategy(-0.7, 3)}, rounds=30, seed=7)

    def play(rule, pace, reaction):
        edges = mf.one_mate.boundaries(WORLD, rule)
        player = {"leaveAt": edges.leave.tolist(), "commitBy": edges.commit.tolist()}
        given = {"script": game._esm, "packed": game.packed, "pace": pace, "reaction": reaction}
        return mf.observed.read(io.StringIO(page.evaluate(PLAY, given | player)))

    yield play
    page.close()


@pytest.mark.parametrize("thresholds", [(-0.3, 2), (-0.7, 3), (-1, 3), (-1.5, 4), (-2.5, 1.5)])
@pytest.mark.parametrize(
    ("pace", "reaction"),
    [("Step by step", 0), ("Relaxed", 0), ("Relaxed", 250), ("Brisk", 0), ("Brisk", 250)],
)
def test_a_player_gets_her_thresholds_to_within_a_step(play, thresholds, pace, reaction):
    rule = mf.Strategy(*thresholds)
    fit = mf.observed.fit(play(rule, pace, reaction), WORLD.prior)
    edges = mf.one_mate.boundaries(WORLD, rule)
    # What the score loses in one step from each threshold, at the first count that can reach it.
    count = np.flatnonzero(edges.commit)[0]
    leave_fall = rule.leave - score(0, edges.leave[0] + STEP)
    commit_fall = rule.commit - score(count, edges.commit[count] + STEP)
    assert not {"leave", "commit"} & {*fit.unidentified}
    assert fit.leave == pytest.approx(rule.leave, abs=leave_fall)
    assert fit.commit == pytest.approx(rule.commit, abs=commit_fall)
