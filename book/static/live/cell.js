// One code cell of the page: its code, its buttons and its output.

import { exerciseOf } from "./saved.js";

export class Cell {
  fresh = null; // The output of the latest run, shown in place of the published one.

  /** `page` is told of edits, and asked to run cells. */
  constructor(node, index, page) {
    Object.assign(this, { node, index, page });
    this.input = node.querySelector(".cell_input");
    this.listing = this.input.firstElementChild;
    this.pre = this.input.querySelector("pre");
    this.highlighted = [...this.pre.childNodes];
    this.source = this.original = this.pre.textContent.trimEnd();
    this.isSolution = node.classList.contains("tag_solution");
    this.exercise = this.isSolution ? undefined : exerciseOf(this.original);

    this.published = document.querySelector(`.mf-output-${index}`);
    this.outdated = makeElement("p", { class: "mf-outdated", hidden: "" });
    this.outdated.append("Out of date: code has been edited since this ran. ");
    this.outdated.append(makeButton("Update", () => page.run([this])));
    this.place = makeElement("div", { class: "mf-place" }, this.outdated);
    if (this.published) this.published.before(this.place);
    else node.append(this.place);
    this.place.append(this.published ?? "");
    const alt = this.published?.querySelector("img")?.alt;
    this.alt = `The figure that this cell has just drawn.${alt ? ` As published: ${alt}` : ""}`;

    this.buttons = {
      run: makeButton("Run", () => (this.running ? page.stop() : page.run([this]))),
      edit: makeButton("Edit", () => this.edit()),
      reset: makeButton("Reset", () => this.reset()),
    };
    this.buttons.run.className = "mf-primary";
    this.note = makeElement("span", { class: "mf-note" });
    this.solved = makeElement("span", { class: "mf-solved", hidden: "" }, "✓ Solved");
    const tools = makeElement("div", { class: "mf-tools", role: "group", "aria-label": `Cell ${index + 1}` });
    tools.append(...Object.values(this.buttons), this.solved, this.note);
    this.input.append(tools);
    this.pre.addEventListener("click", () => {
      if (getSelection().isCollapsed) this.edit(this.#caret());
    });
  }

  get edited() {
    return this.source !== this.original;
  }

  #caret() {
    const { anchorNode, anchorOffset } = getSelection();
    if (!this.pre.contains(anchorNode)) return undefined;
    const range = new Range();
    range.setStart(this.pre, 0);
    range.setEnd(anchorNode, anchorOffset);
    return range.toString().length;
  }

  async edit(position = Math.max(0, this.source.lastIndexOf("..."))) {
    this.page.warmUp();
    try {
      const { createEditor } = await import("./editor.js");
      this.editor ??= createEditor({
        parent: this.listing.appendChild(makeElement("div", { class: "mf-editor" })),
        source: this.source,
        label: `Python code of cell ${this.index + 1}. To move on, press Escape and then Tab`,
        onChange: (source) => this.#changed(source),
        onRun: () => this.page.run([this]),
      });
    } catch {
      this.note.textContent = "The editor could not be fetched. Check the network, and reload.";
      return;
    }
    this.listing.classList.add("mf-editing");
    this.editor.focus(position);
    this.refresh();
  }

  #changed(source) {
    this.source = source;
    this.page.edited(this);
  }

  /** Show code without loading the editor. */
  restore(source) {
    this.source = source;
    this.pre.replaceChildren(...(this.edited ? [source] : this.highlighted));
    for (let fold = this.input; this.edited && (fold = fold.parentElement.closest("details")); ) {
      fold.open = true;
    }
  }

  reset() {
    this.restore(this.original);
    this.editor?.replace(this.original);
    this.show(null);
    this.page.edited(this);
  }

  /** `basis` is the code that the output came from. With no output, show the published one. */
  show(output, basis) {
    if (this.fresh !== output) this.fresh?.remove();
    Object.assign(this, { fresh: output, basis });
    if (output && !output.node.isConnected) this.place.append(output.node);
    this.published?.classList.toggle("mf-replaced", Boolean(output));
    this.refresh();
  }

  get isOutdated() {
    const basis = this.fresh ? this.basis : this.page.basis(this, "original");
    return basis !== this.page.basis(this);
  }

  refresh() {
    const hasOutput = this.fresh ? this.fresh.events.length : this.published;
    this.outdated.hidden = !(hasOutput && this.isOutdated);
    this.buttons.run.textContent = this.running ? "Stop" : "Run";
    this.buttons.reset.ariaDisabled = !this.edited && !this.fresh;
    this.node.classList.toggle("mf-running", Boolean(this.running));
    const corrected = this.edited && this.saved && this.saved.original !== this.original;
    let note = this.editor ? "Shift+Enter runs. Escape, then Tab, moves on." : "";
    if (this.edited && !this.exercise) note = "Edited. The text describes the original settings.";
    if (corrected) note = "The book has changed this cell since your edit. Reset shows the new one.";
    this.note.textContent = note;
  }
}
