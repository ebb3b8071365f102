// Run at the end of a report by check_reports.py, which reads what it finds from the page.
{
  const box = (element) => element.getBoundingClientRect();
  const overlap = (a, b) => [
    Math.min(a.right, b.right) - Math.max(a.left, b.left),
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
  ];
  const isGrey = (paint) => new Set(paint.match(/\d+/g)?.slice(0, 3)).size <= 1;
  const isColoured = (shape) => {
    const { fill, stroke } = getComputedStyle(shape);
    return !isGrey(fill) || !isGrey(stroke);
  };
  const hasSize = (shape) => (shape.tagName === "rect" ? box(shape).width * box(shape).height : shape.getTotalLength()) > 0;

  // Data are coloured and axes are grey. A legend is coloured too, but lies above the axes.
  const hasData = (svg) => {
    if (svg.matches(".map")) return [...svg.querySelectorAll(".pipes")].some(hasSize);
    const shapes = [...svg.querySelectorAll("line, polyline, polygon, rect, circle")];
    const top = Math.min(...shapes.filter((shape) => !isColoured(shape)).map((shape) => box(shape).top));
    return shapes.some((shape) => isColoured(shape) && hasSize(shape) && box(shape).bottom >= top);
  };

  function* figureFaults(svg) {
    if (!svg || !hasData(svg)) return yield "is empty";
    const labels = [...svg.querySelectorAll("text")]
      .map((text) => ({ name: text.textContent.trim(), at: box(text) }))
      .filter(({ at }) => at.width > 0);
    // A label's box is a few pixels larger than its letters.
    const SLACK = 3;
    for (const [index, { name, at }] of labels.entries()) {
      const [across, down] = overlap(at, box(svg));
      if (across < at.width - SLACK || down < at.height - SLACK) yield `"${name}" is cut off`;
      const other = labels.slice(0, index).find((other) => Math.min(...overlap(at, other.at)) > SLACK);
      if (other) yield `"${name}" overlaps "${other.name}"`;
    }
  }

  // The interactive map takes the place of a still one on the screen. That one is then checked as it is printed.
  function* playbackFaults(place) {
    const canvas = place.querySelector("canvas");
    const bytes = canvas?.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    const isColouredAt = (red, at) => at % 4 === 0 && bytes[at + 3] === 255 && Math.abs(red - bytes[at + 2]) > 60;
    if (!bytes.some(isColouredAt)) yield "the interactive map is blank";
    place.classList.remove("shown");
    place.replaceChildren();
  }

  const height = document.documentElement.scrollHeight;
  const nonsense = document.body.innerText.match(/.*\b(NaN|inf)\b.*/);
  const faults = [...document.querySelectorAll(".playback")].flatMap((place) => [...playbackFaults(place)]);
  const figures = [...document.querySelectorAll("figure")];
  for (const [index, figure] of figures.entries()) {
    for (const fault of figureFaults(figure.querySelector("svg"))) faults.push(`figure ${index + 1}: ${fault}`);
  }
  if (figures.length === 0) faults.push("there is no figure");
  if (nonsense) faults.push(`not a number: ${nonsense[0]}`);
  for (const table of document.querySelectorAll(".table")) {
    if (table.scrollWidth > table.clientWidth) faults.push(`a table is cut off: ${table.innerText.slice(0, 60)}`);
  }
  document.body.dataset.findings = JSON.stringify({ faults, height });
}
