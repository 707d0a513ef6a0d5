// Long lines of code wrap, and go on under their own beginning. book.css has the other half.

const MOST_BOXED_LINES = 2000; // A pasted set of data would make the page slow.

/** How far in a line goes on after wrapping. Two spaces cannot be taken for a new block. */
function hangingIndent(line) {
  const leadingSpaces = line.length - line.trimStart().length;
  return `--mf-hang: ${Math.min(leadingSpaces + 2, 18)}ch`;
}

/** Put each line of a listing in a box of its own, and leave its text exactly as it was. */
function boxLines(pre) {
  if (pre.textContent.split("\n").length > MOST_BOXED_LINES) return pre;
  const lines = [[]];
  for (const node of pre.childNodes) {
    const [first, ...others] = node instanceof Text ? node.data.split("\n") : [node];
    lines.at(-1).push(first);
    lines.push(...others.map((text) => [text]));
  }
  const boxes = lines.map((parts) => {
    const box = makeElement("span", { class: "mf-line" }, ...parts);
    box.style.cssText = hangingIndent(box.textContent);
    return box.textContent ? box : "";
  });
  pre.replaceChildren();
  for (const [number, box] of boxes.entries()) pre.append(number ? "\n" : "", box);
  return pre;
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".bd-article .highlight pre:not(.cell_output *)").forEach(boxLines);
});
