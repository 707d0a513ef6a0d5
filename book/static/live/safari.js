// Runs at the top of each worker that holds Python: the page's, and JupyterLite's.
// Pyodide 0.27.7 crashes on iOS unless it takes a slower path, which it chooses by the name of the
// platform. An iPad calls itself a Mac, so every Safari takes that path here.
if (
  typeof document === "undefined" && // JupyterLite loads one of its workers' scripts in the page too.
  /AppleWebKit/.test(navigator.userAgent) &&
  !/Chrom(e|ium)\//.test(navigator.userAgent)
) {
  Object.defineProperty(navigator, "platform", { value: "iPad", configurable: true });
}
