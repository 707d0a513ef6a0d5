// Mends what the theme leaves unclear to a screen reader, or to voice control.

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);

  // A control's name must hold the words that it shows.
  for (const button of all(".search-button-field")) button.removeAttribute("aria-label");
  for (const button of all(".theme-switch-button")) {
    button.setAttribute("aria-label", "Color mode: Light, Dark, System Settings");
  }

  for (const sidebar of all(".bd-sidebar-primary")) {
    sidebar.setAttribute("role", "complementary");
    sidebar.setAttribute("aria-label", "The book");
  }
  for (const arrow of all(".bd-sidenav .has-children > details > summary")) {
    const section = arrow.closest("li").querySelector("a").textContent;
    arrow.setAttribute("aria-label", `Pages of ${section}`);
  }
});
