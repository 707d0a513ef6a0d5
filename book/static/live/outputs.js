// Draws what a cell shows. Text is never parsed, and a table's HTML is cut down to plain tags.

const modules = new Map();

/** Show one of the library's widgets, with the little of a Jupyter model that they use. */
async function mount(host, { script, css, packed }, ask) {
  if (!modules.has(script)) {
    document.head.append(makeElement("style", {}, css));
    modules.set(script, import(URL.createObjectURL(new Blob([script], { type: "text/javascript" }))));
  }
  let listener;
  const model = {
    get: (name) => ({ packed })[name],
    on: (_, given) => (listener = given),
    off() {},
    send: async (message) => listener(await ask(message)),
  };
  return (await modules.get(script)).default.render({ model, el: host });
}

export class Output {
  node = makeElement("div", { class: "cell_output mf-fresh" });
  events = [];
  #endings = [];

  /** `python` is the one that made this output, and `ask` takes it a widget's message. */
  constructor(alt, python, ask) {
    Object.assign(this, { alt, python, ask });
  }

  add(event) {
    const last = this.events.at(-1);
    if (event.kind === "text" && last?.kind === "text") {
      last.text += event.text;
      this.node.lastChild.firstChild.lastChild.appendData(event.text);
      return;
    }
    this.events.push(event);
    this.node.append(this[event.kind](event));
  }

  text({ text }) {
    return makeElement("div", { class: "output stream" }, makeElement("pre", { tabindex: 0 }, text));
  }

  error({ text }) {
    return makeElement("pre", { class: "mf-error", role: "alert" }, text);
  }

  html({ html }) {
    return makeElement("div", { class: "output text_html" }, ...plainHtml(html));
  }

  image({ png }) {
    return makeElement("img", { src: `data:image/png;base64,${png}`, alt: this.alt });
  }

  widget(event) {
    const host = (event.host = makeElement("div"));
    this.#endings.push(mount(host, event, (message) => this.ask(event.id, message)));
    return host;
  }

  remove() {
    this.node.remove();
    for (const ending of this.#endings) ending.then((end) => end?.());
  }
}
