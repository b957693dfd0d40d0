// Charts are drawn one at a time, so that a long report can be read at once; printing draws the rest first.
const waiting = [...document.querySelectorAll(".chart")];

function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  const axis = (given) => ({ gridcolor: "#e9ecef", ...given, title: { ...given.title, font: { size: 11 } } });
  const size = { width: chart.clientWidth, height: chart.clientHeight };
  const look = {
    font: { family: getComputedStyle(chart).fontFamily, size: 10, color: "#1c2126" },
    margin: { ...layout.margin, r: 22 },
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
    modebar: { orientation: "v" },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  const saving = { ...CONFIG.toImageButtonOptions, filename: chart.dataset.file, width: 800, height: Math.max(450, size.height) };
  Plotly.newPlot(chart, data, { ...layout, ...look, ...size }, { ...CONFIG, responsive: false, toImageButtonOptions: saving });
}

function drawNext() {
  const inView = waiting.findIndex((chart) => chart.getBoundingClientRect().bottom > 0);
  waiting.splice(Math.max(inView, 0), 1).forEach(draw);
  if (waiting.length) setTimeout(drawNext);
  else document.body.dataset.drawn = "all";
}

addEventListener("beforeprint", () => waiting.splice(0).forEach(draw));
drawNext();
