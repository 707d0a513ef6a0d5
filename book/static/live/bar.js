// The strip along the bottom of the window, which says what Python is doing.

export class Bar {
  #words = makeElement("span", { role: "status" });
  #detail = makeElement("span", { class: "mf-detail" });
  #progress = makeElement("progress", { "aria-label": "Python's progress" });
  #node = makeElement("section", { class: "mf-bar", "aria-label": "Python", hidden: "" });
  #timer;

  constructor({ stop, rerun }) {
    this.stop = makeButton("Stop", stop);
    this.rerun = makeButton("Rerun the rest of the page", rerun);
    this.close = makeButton("Hide", () => (this.#node.hidden = true));
    this.stop.className = this.rerun.className = "mf-primary";
    const text = makeElement("p", {}, this.#words, " ", this.#detail);
    this.#node.append(this.#progress, text, this.stop, this.rerun, this.close);
    document.querySelector(".bd-article").append(this.#node);
  }

  /** Say what is under way. A clock runs until `idle` is called. */
  busy(text) {
    const began = performance.now();
    this.#timer ??= setInterval(() => {
      const seconds = Math.round((performance.now() - began) / 1000);
      this.#detail.textContent = `${this.percent ?? ""} ${seconds} s`;
    }, 500);
    this.#show(text, { busy: true });
  }

  /** `text` is a line of tqdm's, or empty when its work is done. */
  progress(text) {
    const percent = text.match(/(\d+)%/)?.[1];
    this.percent = text.split("|")[0] || null;
    if (percent) this.#progress.value = percent / 100;
    else this.#progress.removeAttribute("value");
  }

  idle(text, canRerun) {
    clearInterval(this.#timer);
    this.#timer = null;
    this.#detail.textContent = "";
    this.#show(text, { busy: false, canRerun });
  }

  #show(text, { busy, canRerun }) {
    this.progress("");
    if (this.#words.textContent !== text) this.#words.textContent = text;
    this.#node.hidden = !text;
    this.#node.dataset.state = busy ? "busy" : "idle";
    this.#progress.hidden = this.stop.hidden = !busy;
    this.close.hidden = busy;
    this.rerun.hidden = !canRerun;
  }
}
