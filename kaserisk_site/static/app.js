// Small conveniences. Every page works without them, except that charts are not drawn.
"use strict";

const plotlyAddress = document.currentScript.dataset.plotly;
let plotlyLoaded;

// plotly.js is large, so only a page with a chart fetches it.
function loadPlotly() {
  plotlyLoaded ??= new Promise((resolve) => {
    document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload: resolve }));
  });
  return plotlyLoaded;
}

function drawCharts() {
  for (const figure of document.querySelectorAll("figure.chart:not([data-drawn])")) {
    figure.dataset.drawn = "";
    const { data, layout, dates } = JSON.parse(figure.querySelector("script").textContent);
    const plot = figure.querySelector(".plot");
    plot.style.height = `${layout.height}px`;
    if (window.matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    const locales = { page: { format: dates } };
    loadPlotly().then(() => Plotly.newPlot(plot, data, layout, { responsive: true, displayModeBar: false, locale: "page", locales }));
  }
}

document.addEventListener("htmx:afterSettle", drawCharts);
drawCharts();

// Arrow keys change a select at every press, so the keyboard submits with the form's button.
let byKeyboard = false;
document.addEventListener("keydown", ({ key }) => (byKeyboard = key !== "Enter"));
document.addEventListener("pointerdown", () => (byKeyboard = false));
document.addEventListener("change", ({ target }) => {
  if (!byKeyboard && target.matches("form[data-autosubmit] select")) target.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
});

const phone = window.matchMedia("(max-width: 860px)");
function foldMenus() {
  for (const details of document.querySelectorAll("[data-closed-on-phones]")) details.open = !phone.matches;
}
phone.addEventListener("change", foldMenus);
foldMenus();

for (const link of document.querySelectorAll(":is(.public-nav, .tabs) > [aria-current]")) {
  link.parentElement.scrollLeft = link.offsetLeft - (link.parentElement.clientWidth - link.offsetWidth) / 2;
}
