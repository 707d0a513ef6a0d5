// Slides, and enlarged figures. A slide borrows the page's own nodes, so its explorers stay live.
"use strict"; // Keeps the functions below out of the global scope.
{
  function openDialog(className, ariaLabel, ...children) {
    const dialog = makeElement("dialog", { class: className, "aria-label": ariaLabel }, ...children);
    document.querySelector(".bd-article").append(dialog);
    dialog.addEventListener("close", () => dialog.remove());
    // The theme turns the page on arrow keys.
    dialog.addEventListener("keydown", (event) => event.stopPropagation());
    dialog.showModal();
    return dialog;
  }

  function enlarge({ src, alt }) {
    const view = makeElement("div", { tabindex: 0 }, makeElement("img", { src, alt }));
    const dialog = openDialog("mf-enlarged", "Enlarged figure", makeButton("Close"), view);
    dialog.onclick = () => dialog.close();
  }

  const headingOf = (node) =>
    [...node.closest("section").firstElementChild.childNodes]
      .filter((part) => !part.matches?.(".headerlink"))
      .map((part) => part.cloneNode(true));

  /** Each slide is a list of nodes. */
  function findSlides() {
    const kinds = ".mf-objectives, div.math, .mf-figure, .mf-question, .mf-before-you-touch-it, .mf-answer";
    const slides = [];
    for (const node of document.querySelectorAll(`.bd-article :is(${kinds}, #what-we-learned > ul)`)) {
      if (node.parentElement.closest(`details, ${kinds}, #exercises`)) continue;
      const before = node.previousElementSibling;
      if (!node.matches("div.math")) slides.push([node]);
      else if (before?.matches("div.math")) slides.at(-1).push(node);
      else slides.push(before?.matches("p") ? [before, node] : [node]);
    }
    return slides;
  }

  function present() {
    const slides = findSlides();
    const [title, count] = [makeElement("div", { class: "mf-slide-title" }), makeElement("span", { role: "status" })];
    const slide = makeElement("div", { class: "mf-slide" });
    const stage = makeElement("div", { class: "mf-stage-of-slides", tabindex: 0, autofocus: "" }, slide);
    const controls = [makeButton("‹ Back", () => show(at - 1)), count, makeButton("Next ›", () => show(at + 1))];
    const bar = makeElement("nav", { "aria-label": "Slides" }, ...controls, makeButton("Exit", () => dialog.close()));
    const dialog = openDialog("mf-present", "Presentation", title, stage, bar);
    let [at, places] = [0, []];

    const giveBack = () => places.forEach(([node, place]) => place.replaceWith(node));
    function show(number) {
      giveBack();
      at = Math.max(0, Math.min(slides.length - 1, number));
      title.replaceChildren(...headingOf(slides[at][0]));
      places = slides[at].map((node) => [node, node.parentNode.insertBefore(new Comment(), node)]);
      slide.replaceChildren(...slides[at]);
      slide.classList.toggle("mf-wide-slide", Boolean(slide.querySelector(".mf-explorer, .mf-game")));
      count.textContent = `${at + 1} / ${slides.length}`;
      stage.focus();
      fit();
    }
    function fit() {
      const room = Math.min(stage.clientWidth / slide.offsetWidth, stage.clientHeight / slide.offsetHeight);
      slide.style.scale = Math.min(2.4, 0.97 * room);
    }
    const observer = new ResizeObserver(fit);
    [slide, stage].forEach((node) => observer.observe(node));

    // Left and right belong to a slider that has the focus. A clicker's page keys always turn.
    dialog.addEventListener("keydown", (event) => {
      const arrows = event.target.matches("input") ? {} : { ArrowRight: 1, ArrowLeft: -1, ArrowDown: 1, ArrowUp: -1 };
      const step = { PageDown: 1, PageUp: -1, ...arrows }[event.key];
      if (!step) return;
      event.preventDefault();
      event.stopPropagation();
      show(at + step);
    }, true);
    dialog.addEventListener("close", () => {
      observer.disconnect();
      giveBack();
      if (at) slides[at][0].scrollIntoView({ block: "center", behavior: "instant" });
    });
    show(0);
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelector(".mf-start-slides")?.addEventListener("click", present);
    const isFigure = (node) => node.matches(".cell_output img:not(dialog img)");
    document.querySelectorAll(".bd-article .cell_output img").forEach((image) => (image.tabIndex = 0));
    addEventListener("click", ({ target }) => isFigure(target) && enlarge(target));
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !isFigure(event.target)) return;
      event.preventDefault();
      enlarge(event.target);
    });
  });
}
