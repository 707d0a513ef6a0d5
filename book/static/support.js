// Tells the reader of an old browser why cells cannot run. So it is written in old JavaScript.

function whyCellsCannotRun() {
  // A module with one function, which returns a vector of 128 bits.
  var simd = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0];
  simd = simd.concat([10, 8, 1, 6, 0, 65, 0, 253, 15, 11]);

  var lack = "";
  if (!window.WebAssembly) lack = "WebAssembly, or has it switched off";
  else if (!WebAssembly.validate(new Uint8Array(simd))) lack = "WebAssembly SIMD";
  else if (!window.DecompressionStream) lack = "DecompressionStream, which the explorers need too";
  else if (!window.Worker) lack = "web workers";
  if (!lack) return "";
  return (
    "Cells cannot run in this browser, because it lacks " + lack + ". You can still read the " +
    "book. To run it, use Chrome or Edge 111, Firefox 121, Safari 16.4, or anything newer."
  );
}

document.addEventListener("DOMContentLoaded", function () {
  var launch = document.querySelector(".mf-launch");
  var reason = whyCellsCannotRun();
  if (!launch || !reason) return;
  var notice = document.createElement("p");
  notice.className = "mf-box mf-notice";
  notice.textContent = reason;
  launch.parentNode.insertBefore(notice, launch.nextSibling);
});
