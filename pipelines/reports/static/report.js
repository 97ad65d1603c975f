// Draws a page's charts from the JSON in #charts.
(async () => {
  const INK = "#1b2733", MUTED = "#55626f", RULE = "#e8ecf0", EDGE = "#b9c3cd";
  const touch = matchMedia("(pointer: coarse)").matches;
  document.documentElement.classList.toggle("touch", touch);
  const axis = {
    automargin: true, ticks: "", gridcolor: RULE, zerolinecolor: EDGE, linecolor: EDGE,
    title: { standoff: 8, font: { size: 12 } },
  };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: MUTED },
      margin: { l: 8, r: 8, t: 26, b: 8 },
      xaxis: { ...axis, showline: true },
      yaxis: { ...axis, ticklabelstandoff: 4 },
      polar: { angularaxis: { gridcolor: RULE, linecolor: EDGE }, radialaxis: { gridcolor: RULE, showline: false } },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", itemsizing: "constant", bgcolor: "transparent" },
      hoverlabel: { bgcolor: "white", bordercolor: EDGE, font: { color: INK }, namelength: -1 },
      colorway: ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"],
      modebar: { bgcolor: "rgba(255,255,255,0.9)", color: EDGE, activecolor: INK },
      // On a touch screen a swipe must scroll the page; the tool bar turns zooming on.
      dragmode: touch ? false : "zoom",
    },
  };
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };

  // Plotly reads tags in any label, so all text but our own hover templates is escaped.
  function asText(value) {
    if (typeof value === "string") {
      return value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");
    }
    if (Array.isArray(value)) return value.map(asText);
    if (value === null || typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, key === "hovertemplate" ? item : asText(item)]));
  }

  function addCoastlines({ data, layout }) {
    const centre = (layout.xaxis.range[0] + layout.xaxis.range[1]) / 2;
    const x = [], y = [];
    for (const steps of window.land.rings) {
      let lon = 0, lat = 0;
      const ring = [];
      for (let i = 0; i < steps.length; i += 2) ring.push([(lon += steps[i]) / 100, (lat += steps[i + 1]) / 100]);
      for (const turn of [-360, 0, 360, 720]) {
        if (!ring.some((point) => Math.abs(point[0] + turn - centre) < 215)) continue;
        for (const point of ring) x.push(point[0] + turn), y.push(point[1]);
        x.push(null), y.push(null);
      }
    }
    data.unshift({
      type: "scatter", mode: "lines", x, y, fill: "toself", fillcolor: "#e7e5de",
      line: { color: "#b5b2a6", width: 0.6 }, hoverinfo: "skip", showlegend: false,
    });
    const degrees = (reach, name) => {
      const alias = {};
      for (let at = -reach; at <= reach; at += 0.5) alias[String(at).replace("-", "−")] = name(at);
      return { labelalias: alias, zeroline: false, showline: false, gridcolor: "#e2ebf2" };
    };
    const side = (at, letters) => `${Math.abs(at)}°${at % 180 ? letters[+(at < 0)] : ""}`;
    Object.assign(layout.xaxis, degrees(720, (at) => side(((at + 900) % 360) - 180, "EW")));
    Object.assign(layout.yaxis, degrees(180, (at) => (Math.abs(at) > 90 ? " " : side(at, "NS"))));
    layout.plot_bgcolor = "#f4f9fc";
  }

  const boxes = [...document.querySelectorAll(".chart")];
  const figures = JSON.parse(document.getElementById("charts").textContent);

  // Draws a chart unless it already fits its box. Plotly draws before it returns, which printing needs.
  function draw(box, i) {
    const size = { width: box.clientWidth, height: box.clientHeight };
    if (box.closest("details:not([open])") || box.layout?.width === size.width) return;
    const figure = asText(figures[i]);
    if (figure.layout.meta === "map") addCoastlines(figure);
    const toImageButtonOptions = { filename: figures[i].title, scale: 2 };
    return Plotly.newPlot(box, figure.data, { ...figure.layout, ...size, template }, { ...config, toImageButtonOptions });
  }

  function printing(on) {
    document.documentElement.classList.toggle("printing", on);
    boxes.forEach(draw);
  }
  addEventListener("beforeprint", () => printing(true));
  addEventListener("afterprint", () => printing(false));
  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => boxes.forEach(draw), 150);
  });

  async function drawAll() {
    delete document.body.dataset.drawn;
    for (const [i, box] of boxes.entries()) {
      const drawing = draw(box, i);
      if (drawing) await drawing.then(() => new Promise((resume) => setTimeout(resume)));
    }
    document.body.dataset.drawn = boxes.filter((box) => box.layout).length;
  }

  // The study's charts are drawn when it is opened.
  const study = document.getElementById("study");
  study?.addEventListener("toggle", drawAll);
  for (const link of document.querySelectorAll('a[href="#study"]')) link.onclick = () => void (study.open = true);
  if (study && location.hash === "#study") study.open = true;
  await drawAll();
})();
