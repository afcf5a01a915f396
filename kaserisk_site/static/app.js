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

async function drawCharts() {
  for (const figure of document.querySelectorAll("figure.chart:not([data-drawn])")) {
    figure.dataset.drawn = "";
    await loadPlotly();
    const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
    Plotly.newPlot(figure.querySelector(".plot"), data, layout, { responsive: true, displayModeBar: false });
  }
}

document.addEventListener("htmx:afterSettle", drawCharts);
drawCharts();

document.addEventListener("change", ({ target }) => {
  if (target.matches("form[data-autosubmit] select")) target.form.requestSubmit();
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
