// Draws the frames that figures/live_frames.py worked out. No statistics are done here.

// The traces of each chart that change with α.
const MOVING = { density: [2], weights: [0, 1, 2], shape: [1], rate: [1] };
// An animation of no length moves the traces and leaves the axes and legends alone.
const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
const KEYBOARD_PAUSE_MS = 400;

function unpack(text) {
  return new Float32Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

async function plotlyLoaded() {
  while (!window.Plotly) await new Promise((resolve) => setTimeout(resolve, 20));
  return window.Plotly;
}

function themed(layout, root, name) {
  const style = getComputedStyle(root);
  const line = "rgba(128, 128, 128, 0.2)";
  const axis = (given) => ({ ...given, gridcolor: line, zerolinecolor: "rgba(128, 128, 128, 0.6)", automargin: false });
  const legend = name === "density" || name === "weights";
  return {
    ...layout,
    height: undefined,
    autosize: true,
    showlegend: legend,
    // Fixed margins: measuring the labels anew would double the cost of a step.
    margin: { l: name === "density" ? 66 : 46, r: 12, t: name === "density" ? 32 : 22, b: 40 },
    font: { color: style.color, family: style.fontFamily, size: 12 },
    paper_bgcolor: style.getPropertyValue("--st-background-color"),
    plot_bgcolor: "rgba(0, 0, 0, 0)",
    modebar: { orientation: "v" },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: { ...axis(layout.xaxis), showgrid: false },
    yaxis: axis(layout.yaxis),
  };
}

class View {
  constructor(root) {
    this.root = root;
    this.slider = root.querySelector("input");
    this.charts = [...root.querySelectorAll(".live-chart")];
    this.slider.addEventListener("input", () => this.follow());
    this.slider.addEventListener("change", () => this.release());
    this.slider.addEventListener("keydown", () => (this.byKeyboard = true));
    this.slider.addEventListener("pointerdown", () => (this.byKeyboard = false));
    this.resizing = new ResizeObserver(() => {
      // Leaving the page is reported as a resize to nothing.
      if (this.drawn && root.offsetWidth) this.charts.forEach((chart) => window.Plotly.Plots.resize(chart));
    });
    this.resizing.observe(root);
    // Streamlit changes the theme's variables without telling a component.
    this.themeWatch = setInterval(() => this.checkTheme(), 500);
  }

  text(selector, words) {
    this.root.querySelector(selector).textContent = words;
  }

  async update(data, report) {
    this.report = report;
    this.config = data.config;
    for (const [name, colour] of Object.entries(data.colours)) this.root.style.setProperty(`--${name}`, colour);
    const newScene = data.scene !== this.sceneText;
    if (newScene) {
      this.sceneText = data.scene;
      this.scene = JSON.parse(data.scene);
      this.drawn = false;
      this.buildTable();
    }
    // The answer to an earlier release must not pull the slider from under the user's hand.
    if (newScene || !this.moving) {
      this.slider.value = data.alpha;
      this.show(data.frame, data.alphaText, data.origin);
    }
    if (newScene) await this.drawAll();
  }

  buildTable() {
    this.text(".live-weights-title", `How much each ${this.scene.noun} counts`);
    const body = this.root.querySelector("tbody");
    body.replaceChildren();
    this.scene.rows.forEach((label, index) => {
      const row = body.insertRow();
      const heading = row.appendChild(Object.assign(document.createElement("th"), { scope: "row", textContent: label }));
      heading.appendChild(document.createElement("small")).textContent = this.scene.meanings[index] ?? "";
      row.insertCell();
      row.insertCell().textContent = this.scene.mle[index];
    });
  }

  traces(name) {
    const traces = this.scene.figures[name].data.map((trace) => ({ ...trace }));
    MOVING[name].forEach((position, index) => {
      if (traces[position]) traces[position].y = this.frame[name] ? unpack(this.frame[name][index]) : [];
    });
    return traces;
  }

  async drawAll() {
    const plotly = await plotlyLoaded();
    await this.catchingUp;
    if (!this.root.isConnected) return;
    this.colour = getComputedStyle(this.root).color;
    for (const chart of this.charts) {
      const name = chart.dataset.chart;
      const saving = { ...this.config.toImageButtonOptions, filename: `robustgamma-${name}`, width: 800, height: 450 };
      const layout = themed(structuredClone(this.scene.figures[name].layout), this.root, name);
      plotly.react(chart, this.traces(name), layout, { ...this.config, toImageButtonOptions: saving });
    }
    this.drawn = true;
  }

  checkTheme() {
    if (this.root.isConnected) {
      if (this.drawn && getComputedStyle(this.root).color !== this.colour) this.drawAll();
      return;
    }
    clearInterval(this.themeWatch);
    this.resizing.disconnect();
    this.charts.forEach((chart) => window.Plotly?.purge(chart));
  }

  show(frame, alphaText, origin) {
    const same = this.frame && this.root.dataset.alpha === alphaText && this.frame.density?.[0] === frame.density?.[0];
    this.frame = frame;
    this.text(".live-answer", frame.answer);
    this.text(".live-detail", frame.detail);
    this.text(".live-alpha", alphaText);
    this.text(".live-origin", origin || "drag to change");
    this.root.querySelectorAll("tbody tr").forEach((row, index) => {
      row.cells[1].textContent = frame.estimates?.[index] ?? "–";
    });
    if (this.drawn && this.root.isConnected && !same) this.catchingUp ??= this.catchUp();
    this.root.dataset.alpha = alphaText;
  }

  // One move at a time, always to the latest frame: a late one must never draw over a newer one.
  async catchUp() {
    let frame;
    while (this.drawn && this.root.isConnected && frame !== this.frame) {
      frame = this.frame;
      await Promise.allSettled(this.charts.map((chart) => this.move(chart)));
    }
    this.catchingUp = undefined;
  }

  move(chart) {
    const data = this.traces(chart.dataset.chart);
    // Without a fit the traces are empty, which only a full redraw can show or undo.
    if (data.some((trace, index) => trace.y.length !== chart.data[index].y.length)) {
      return window.Plotly.react(chart, data, chart.layout);
    }
    // The histogram is included, though it stays the same: left out, it would vanish.
    return window.Plotly.animate(chart, { data: data.map((trace) => ({ y: trace.y })) }, AT_ONCE);
  }

  follow() {
    this.moving = true;
    clearTimeout(this.pause);
    this.waiting ??= requestAnimationFrame(() => {
      this.waiting = undefined;
      const alpha = this.slider.valueAsNumber;
      this.show(this.scene.frames[Math.round(100 * alpha)], alpha.toFixed(2), "");
    });
    // A drag that ends where it began fires no change event.
    if (!this.byKeyboard) this.slider.onpointerup = () => this.release();
  }

  release() {
    this.slider.onpointerup = null;
    clearTimeout(this.pause);
    this.pause = setTimeout(
      () => {
        this.moving = false;
        this.report("released", { alpha: this.slider.valueAsNumber });
      },
      this.byKeyboard ? KEYBOARD_PAUSE_MS : 0,
    );
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".live");
  root.view ??= new View(root);
  root.view.update(data, setTriggerValue);
}
