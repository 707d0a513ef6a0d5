// Makes a chapter's page a notebook. Python and the editor are fetched only when first needed.

import { Bar } from "./bar.js";
import { Cell } from "./cell.js";
import { Python, Stopped } from "./python.js";
import * as saved from "./saved.js";

const PASSED = /^Correct! Your function passes every test case \(\d+ in all\)\.$/m; // From mf.teach.check.
const AFRESH = "Python will start afresh at the next Run.";
const OTHER_WAYS =
  "Check your network or content blocker, and press Run again. Or use the menu under the title " +
  "to download the notebook, and run it in your own Jupyter.";

class Page {
  queue = [];
  orphans = [];
  errands = 0; // Slow requests from widgets, which the bar shows like a run.

  constructor() {
    const nodes = document.querySelectorAll(".bd-article .mf-cell");
    this.cells = [...nodes].map((node, index) => new Cell(node, index, this));
    this.bar = new Bar({ stop: () => this.stop(), rerun: () => this.#rerunTheRest() });
    this.launch = document.querySelector(".mf-launch");
    this.launch.querySelector(".mf-run").onclick = () => this.run(this.cells);
    this.launch.querySelector(".mf-mine").onclick = (event) => this.#download(event);
    for (const cell of this.cells) {
      cell.place.addEventListener("mf-needs-python", (event) => this.#runForDropBox(cell, event));
    }
    this.#keeping(() => this.#restore());
    this.#rest();
  }

  /** The code that a cell's output depends on. Exercises and solutions feed no other cell. */
  basis(cell, version = "source") {
    const earlier = this.cells.slice(0, cell.index).filter((one) => !one.exercise && !one.isSolution);
    return JSON.stringify([...earlier, cell].map((one) => one[version]));
  }

  edited(cell) {
    const edit = { index: cell.index, original: cell.original, source: cell.source };
    this.#keeping(() =>
      saved.update((work) => {
        work.edits = work.edits.filter((old) => ![edit, cell.saved ?? edit].some((one) => saved.same(old, one)));
        if (cell.edited) work.edits.push(edit);
      }),
    );
    cell.saved = cell.edited ? edit : null;
    if (this.queue.length) this.cells.forEach((each) => each.refresh());
    else this.#rest();
  }

  /** Python starts at the first edit, so that it is ready when the typing is done. */
  warmUp() {
    if (this.python?.alive) return;
    this.status = "Starting Python";
    this.python = new Python((event) => this.#receive(event));
    this.python.request("start").catch(() => {}); // The next Run tries again, and reports.
  }

  async run(cells) {
    const idle = !this.queue.length;
    this.queue.push(...cells.filter((cell) => !this.queue.includes(cell, 1)));
    if (!idle) return;
    this.#busy(this.python?.alive ? this.status : "Starting Python");
    let news = "";
    try {
      this.warmUp();
      this.Output ??= (await import("./outputs.js")).Output;
      while (this.queue.length && !news) news = await this.#runFirst(cells.length === 1);
    } catch (error) {
      const stopped = error instanceof Stopped;
      const advice = /fetch|start/.test(error.message) ? OTHER_WAYS : AFRESH;
      news = stopped ? `Stopped. ${AFRESH}` : `${error.message} ${advice}`;
      if (this.current) this.#add({ kind: "error", text: stopped ? "Stopped." : news });
    }
    this.queue = [];
    this.current = null;
    for (const cell of this.cells) cell.running = false;
    if (news) this.tellDropBox?.(news, false);
    this.tellDropBox = null;
    this.#rest(news);
  }

  stop() {
    this.python.stop();
  }

  /** Files have come to a box that has no Python, or old code, behind it. A new box takes them. */
  #runForDropBox(cell, event) {
    if (cell.fresh?.python.alive && !cell.isOutdated) return;
    event.preventDefault();
    this.tellDropBox = event.detail;
    this.tellDropBox("Waiting for Python", true);
    this.run([cell]);
  }

  async #ask(python, widget, message) {
    const slow = Boolean(message.doing) && python.alive;
    this.errands += slow;
    if (slow && !this.queue.length) this.#busy(message.doing);
    try {
      return await python.request("ask", { widget, message });
    } catch (error) {
      const cause = error instanceof Stopped ? "Python has been stopped." : error.message;
      return { ...message, refusal: `${cause} Run this cell again.` };
    } finally {
      this.errands -= slow;
      if (slow && !this.queue.length) this.#rest();
    }
  }

  #busy(text) {
    this.bar.busy(text);
    this.tellDropBox?.(text, true);
  }

  /** Returns what went wrong, if anything. */
  async #runFirst(reveal) {
    const [target] = this.queue;
    target.running = true;
    target.refresh();
    this.bases = this.cells.map((cell) => this.basis(cell));
    const cells = this.cells.map(({ source, isSolution }) => [source, isSolution]);
    const ok = await this.python.request("run", { cells, target: target.index });
    target.running = false;
    target.refresh();
    this.queue.shift();
    const { place, index } = ok ? target : this.last;
    if (!ok) for (let fold = place; (fold = fold.parentElement.closest("details")); ) fold.open = true;
    if ((reveal || !ok) && place.offsetHeight) place.scrollIntoView({ block: "nearest" });
    if (ok) return "";
    return `Cell ${index + 1} stopped with an error${index === target.index ? "" : `, and cell ${target.index + 1} needs it`}.`;
  }

  #receive(event) {
    const cell = this.cells[event.cell];
    if (event.kind === "status") {
      this.status = event.text;
      if (this.queue.length || this.errands) this.#busy(event.text);
    } else if (event.kind === "progress") this.bar.progress(event.text);
    else if (event.kind === "start") {
      const { python } = this;
      const ask = (widget, message) => this.#ask(python, widget, message);
      // A cell that is only needed by another keeps its output, if that is still right.
      const wanted = cell === this.queue[0] || cell.isOutdated || cell.failed;
      this.current = { cell, wanted, output: new this.Output(cell.alt, python, ask) };
      const purpose = cell === this.queue[0] ? "" : `, which cell ${this.queue[0].index + 1} needs`;
      this.#busy(`Running cell ${cell.index + 1} of ${this.cells.length}${purpose}`);
    } else if (event.kind === "end") {
      const { wanted, output } = this.current;
      if (wanted) cell.show(output, this.bases[cell.index]);
      if (cell.exercise && output.events.some(({ text }) => PASSED.test(text))) this.#solved(cell);
      [this.last, this.current, cell.failed] = [cell, null, !event.ok];
    } else this.#add(event);
  }

  #add(event) {
    const { cell, output } = this.current;
    if (event.kind === "error") this.current.wanted = cell.failed = true;
    if (!this.current.wanted) return;
    output.add(event);
    if (cell.fresh !== output) cell.show(output, this.bases[cell.index]);
  }

  #solved(cell) {
    cell.solved.hidden = false;
    this.#keeping(() =>
      saved.update((work) => (work.solved = [...new Set([...work.solved, cell.exercise])])),
    );
  }

  #outdated() {
    return this.cells.filter((cell) => !cell.outdated.hidden);
  }

  #rerunTheRest() {
    this.run(this.cells.slice(this.#outdated()[0]?.index ?? this.cells.length));
  }

  #rest(news = "") {
    for (const cell of this.cells) cell.refresh();
    const count = this.#outdated().filter((cell) => !cell.exercise && !cell.isSolution).length;
    const outdated = `${count} ${count > 1 ? "outputs are" : "output is"} out of date. The text describes the original settings.`;
    if (this.errands && !news) this.bar.busy("Running");
    else this.bar.idle(news || (count ? outdated : ""), count > 0);
  }

  #restore() {
    const { edits, solved } = saved.load();
    const matched = saved.match(edits, this.cells);
    for (const cell of this.cells) {
      cell.saved = matched.get(cell);
      if (cell.saved) cell.restore(cell.saved.source);
      cell.solved.hidden = !solved.includes(cell.exercise);
    }
    this.orphans = edits.filter((edit) => ![...matched.values()].includes(edit));
    for (const orphan of this.orphans) {
      const discard = makeButton("Discard it", () => {
        this.#keeping(() =>
          saved.update((work) => (work.edits = work.edits.filter((edit) => !saved.same(edit, orphan)))),
        );
        this.orphans = this.orphans.filter((edit) => edit !== orphan);
        box.remove();
      });
      const words = "You edited a cell that is no longer in this chapter. Here is your code.";
      const box = this.#notice(words, makeElement("pre", { tabindex: 0 }, orphan.source), discard);
    }
  }

  /** Use the browser's storage, and tell the reader, once, if that fails. */
  #keeping(action) {
    try {
      action();
    } catch (error) {
      this.warning ??= this.#notice(
        `This browser cannot keep your edits (${error.message}). Download them before you leave.`,
      );
    }
  }

  #notice(words, ...more) {
    const box = makeElement("div", { class: "mf-box mf-notice", role: "alert" }, makeElement("p", {}, words), ...more);
    this.launch.after(box);
    return box;
  }

  async #download(event) {
    const link = event.currentTarget;
    event.preventDefault();
    try {
      await (await import("./download.js")).downloadWithEdits(link, this.cells, this.orphans);
    } catch (error) {
      this.#notice(`The notebook could not be downloaded: ${error.message}.`);
    }
  }
}

new Page();
