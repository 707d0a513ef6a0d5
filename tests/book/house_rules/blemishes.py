"""Find what a reader would trip on in a page that is open in the browser."""

from playwright.sync_api import Page

MAX_WEIGHT = 3_000_000

_BLEMISHES = r"""() => {
  const article = document.querySelector(".bd-article");
  const found = [];
  const report = (what, selector, describe = (node) => node.textContent) =>
    article.querySelectorAll(selector).forEach((node) => found.push(`${what}: ${describe(node)}`));

  const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { data, parentElement } = texts.currentNode;
    if (parentElement.closest("pre, code, script, style, mjx-container")) continue;
    // In the library reference, two stars are Python.
    const bold = data.includes("**") && !parentElement.closest("dl.py");
    if (bold || /\\[a-zA-Z(\[]|\$|\]\(/.test(data)) found.push(`raw LaTeX or Markdown: ${data}`);
  }
  report("bad maths", "[data-mjx-error], mjx-container [data-mml-node=mtext][fill=red]",
    (node) => node.closest("mjx-container").textContent);
  report("traceback", ".traceback, .stderr, .jupyter-widgets-error-widget");
  report("dead control", ".widget-subarea :is(input, select, button, [role=slider])" +
    ":not(.mf-explorer *, .mf-game *, .mf-drop-box *)", (node) => node.outerHTML);
  report("no caption",
    ":is(img, .widget-subarea):not(figure:has(figcaption) *, :has(.mf-drop-box))",
    (node) => node.outerHTML.slice(0, 100));
  for (const image of article.querySelectorAll("img")) {
    if (image.alt.split(" ").length < 4) found.push(`no real alt text: ${image.alt}`);
    if (!image.naturalWidth) found.push(`broken image: ${image.alt}`);
  }

  for (const code of article.querySelectorAll(".highlight pre:not(.cell_output *)")) {
    if (code.scrollWidth > code.clientWidth + 1) found.push(`unwrapped code: ${code.textContent}`);
  }

  // Output, maths and tables may scroll on their own, but the page must not.
  const room = document.documentElement.clientWidth;
  const column = document.querySelector(".bd-article-container");
  if (document.documentElement.scrollWidth > room || column.scrollWidth > column.clientWidth + 1) {
    found.push(`the page scrolls sideways at ${room} px`);
  }
  return found;
}"""
_WEIGHT = """() => performance.getEntries()
  .filter((entry) => entry.decodedBodySize && !entry.name.includes("/_static/"))
  .reduce((sum, entry) => sum + entry.decodedBodySize, 0)"""


def weight(page: Page) -> int:
    """The bytes of the page's own text, data and images, without what all pages share."""
    return page.evaluate(_WEIGHT)


def blemishes(page: Page) -> list[str]:
    found = page.evaluate(_BLEMISHES)
    if (size := weight(page)) > MAX_WEIGHT:
        found.append(f"the page weighs {size / 1e6:.1f} MB, and the limit is {MAX_WEIGHT / 1e6:g}")
    return found
