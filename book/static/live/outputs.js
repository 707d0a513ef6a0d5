// Draws what a cell shows. Text is never parsed, and HTML is cut down to plain tags.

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

let mathJax;

/** A page that has no maths of its own has not loaded MathJax. */
async function typeset(node) {
  mathJax ??= new Promise((onload) => {
    if (window.MathJax?.startup) return onload();
    window.MathJax = { options: { enableMenu: false }, startup: { typeset: false } };
    const src = new URL("../vendor/mathjax/tex-svg-full.js", import.meta.url);
    document.head.append(Object.assign(makeElement("script", { src }), { onload }));
  });
  await mathJax;
  await MathJax.startup.promise;
  await MathJax.typesetPromise([node]);
  // TeX can make a link, and a link can run a script.
  for (const link of node.querySelectorAll("mjx-container a")) link.replaceWith(...link.childNodes);
}

export class Output {
  node = makeElement("div", { class: "cell_output mf-fresh" });
  events = [];

  /** `python` is the one that made this output, and `ask` takes it a widget's message. */
  constructor(alt, python, ask) {
    Object.assign(this, { alt, python, ask });
  }

  /** Keep so many of the first outputs, and put others after them. */
  change({ kept, added }) {
    for (const { ending } of this.events.splice(kept)) {
      this.node.lastChild.remove();
      ending?.then((end) => end?.());
    }
    for (const event of added) {
      this.events.push(event);
      this.node.append(this[event.kind](event));
    }
  }

  text({ text }) {
    return makeElement("div", { class: "output stream" }, makeElement("pre", { tabindex: 0 }, text));
  }

  error({ text }) {
    return makeElement("pre", { class: "mf-error", role: "alert", tabindex: 0 }, text);
  }

  html({ html, maths }) {
    const node = makeElement("div", { class: "output text_html" }, ...plainHtml(html));
    if (maths) {
      node.classList.add("mathjax_process");
      typeset(node);
    }
    return node;
  }

  image({ png }) {
    return makeElement("img", { src: `data:image/png;base64,${png}`, alt: this.alt });
  }

  widget(event) {
    event.host = makeElement("div");
    event.ending = mount(event.host, event, (message) => this.ask(event.id, message));
    return event.host;
  }

  remove() {
    this.node.remove();
    for (const { ending } of this.events) ending?.then((end) => end?.());
  }
}
