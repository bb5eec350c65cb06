const CHANNELS = 7;

/** Decoration: a few channels of make-believe EEG, with a P300 that peaks in the middle ones. */
export function drawTraces(svg: Element): void {
  for (let channel = 0; channel < CHANNELS; channel++) {
    const strength = 1 - Math.abs(channel - 3) / 4;
    const points = Array.from({ length: 201 }, (_, step) => {
      const x = step * 2;
      const rhythm = 3 * Math.sin(x / 5.3 + channel * 2) * Math.sin(x / 41 + channel);
      const ripple = 1.5 * Math.sin(x / 2.3 + channel ** 2);
      const response = 14 * Math.exp(-(((x - 190) / 12) ** 2)) - 46 * Math.exp(-(((x - 240) / 24) ** 2));
      return `${x},${(36 + channel * 25 + rhythm + ripple + response * strength).toFixed(1)}`;
    });
    const line = document.createElementNS("http://www.w3.org/2000/svg", "polyline");
    line.setAttribute("points", points.join(" "));
    line.setAttribute("stroke", `hsl(${185 + channel * 16} 85% 70% / ${0.2 + 0.8 * strength})`);
    svg.append(line);
  }
}
