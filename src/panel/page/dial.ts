import type { CommonStatus } from "../../device/api.js";
import { byId } from "./dom.js";
import { steerLatest, stepFor } from "./selection.js";

/** A drag that still moved this lately when it was let go is a spin. */
const FLICK_WITHIN_MS = 80;
const SLOWEST_FLICK_RPM = 10;
const LONGEST_GUESS_MS = 200;
const GRAY_TRACKS = 5;

function shape(parent: Element, tag: string, attributes: Record<string, string | number>): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return parent.appendChild(made);
}

/** The shaft, seen from the flange, with a code disc on it. */
export class Dial {
  private readonly svg = byId<SVGSVGElement>("dial");
  private readonly rotor: SVGElement;
  private seen = { shaft: 0, speed: 0, time: 0 };
  private drag: { angle: number; shaft: number; trail: { time: number; shaft: number }[] } | undefined;
  private frame = 0;

  constructor() {
    const { svg } = this;
    for (let degrees = 0; degrees < 360; degrees += 10) {
      shape(svg, "line", {
        class: "tick",
        y1: degrees % 90 ? -103 : -99,
        y2: -108,
        transform: `rotate(${degrees})`,
      });
    }
    this.rotor = shape(svg, "g", {});
    shape(this.rotor, "circle", { class: "disc", r: 95 });
    for (let track = 0; track < GRAY_TRACKS; track++) {
      const length = 2 * 2 ** Math.max(0, track - 1);
      shape(this.rotor, "circle", {
        class: "code",
        r: 32 + 12 * track,
        pathLength: length,
        "stroke-dasharray": 1,
        "stroke-dashoffset": track && 0.5,
      });
    }
    shape(this.rotor, "path", { class: "needle", d: "M-4 0 L0 -97 L4 0Z" });
    shape(this.rotor, "circle", { class: "hub", r: 14 });
    svg.addEventListener("pointerdown", (event) => this.grab(event));
    svg.addEventListener("pointermove", (event) => this.turn(event));
    svg.addEventListener("lostpointercapture", (event) => this.letGo(event.timeStamp));
    svg.addEventListener("keydown", (event) => {
      const step = stepFor(event, 1 / 36, 1 / 8192);
      if (step !== undefined) void steerLatest(`set ${(this.seen.shaft += step)}`);
    });
  }

  update({ shaft, speed, length }: CommonStatus): void {
    this.svg.toggleAttribute("hidden", length !== undefined);
    this.svg.setAttribute("aria-valuenow", shaft.toFixed(4));
    this.seen = { shaft, speed, time: performance.now() };
    this.frame ||= requestAnimationFrame(this.draw);
  }

  /** Between two reports the speed carries it on. */
  private readonly draw = (): void => {
    const { shaft, speed, time } = this.seen;
    const elapsed = performance.now() - time;
    const revolutions = this.drag?.shaft ?? shaft + (speed * Math.min(elapsed, LONGEST_GUESS_MS)) / 60_000;
    this.rotor.setAttribute("transform", `rotate(${(revolutions % 1) * 360})`);
    this.frame =
      this.drag || (speed !== 0 && elapsed < LONGEST_GUESS_MS) ? requestAnimationFrame(this.draw) : 0;
  };

  private grab(event: PointerEvent): void {
    this.svg.setPointerCapture(event.pointerId);
    this.drag = { angle: this.angleOf(event), shaft: this.seen.shaft, trail: [] };
    void steerLatest(`set ${this.seen.shaft}`);
  }

  private turn(event: PointerEvent): void {
    const { drag } = this;
    if (!drag) return;
    const turned = this.angleOf(event) - drag.angle;
    drag.angle += turned;
    drag.shaft += turned - Math.round(turned);
    drag.trail = [...drag.trail.slice(-20), { time: event.timeStamp, shaft: drag.shaft }];
    void steerLatest(`feed ${drag.shaft}`);
  }

  private letGo(time: number): void {
    if (!this.drag) return;
    const { shaft, trail } = this.drag;
    const [first, ...others] = trail.filter((point) => time - point.time < FLICK_WITHIN_MS);
    const rpm =
      first && others.length > 0
        ? Math.round(((shaft - first.shaft) * 60_000) / Math.max(10, time - first.time))
        : 0;
    this.drag = undefined;
    void steerLatest(Math.abs(rpm) >= SLOWEST_FLICK_RPM ? `spin ${rpm}` : `set ${shaft}`);
  }

  /** In revolutions, clockwise. */
  private angleOf({ clientX, clientY }: PointerEvent): number {
    const { left, top, width, height } = this.svg.getBoundingClientRect();
    return Math.atan2(clientY - top - height / 2, clientX - left - width / 2) / (2 * Math.PI);
  }
}
