// Moves and turns an element from where it was drawn, gliding from one frame to the next.

/** A change of more than this share of the picture, or of a turn, is a jump and does not glide. */
const JUMP = { distance: 0.25, turn: 0.5 };

/**
 * @param {SVGElement} element
 * @param {import("./bindings.js").Binding[]} bindings
 * @param {SVGSVGElement} root
 * @returns {(axis: "x" | "y" | "rotate", value: number) => void}
 */
export function mover(element, bindings, root) {
  const moves = bindings.filter((it) => ["x", "y", "rotate"].includes(it.kind));
  if (moves.length === 0 || !(element instanceof SVGGraphicsElement)) return () => {};
  const { a, b, c, d, e, f } = element.transform.baseVal.consolidate()?.matrix ?? new DOMMatrix();
  const turns = moves.some((it) => it.kind === "rotate");
  // It turns in its parent's coordinates, or a shape that was stretched would shear.
  const [x = 0, y = 0] = turns ? pivot(element, bindings) : [];
  const [px, py] = [a * x + c * y + e, b * x + d * y + f];
  const drawn = `matrix(${[a, b, c, d, e, f].join()})`;
  const far = JUMP.distance * (root.viewBox.baseVal?.width ?? 0);
  const jump = { x: far, y: far, rotate: JUMP.turn * 360 };
  const now = { x: 0, y: 0, rotate: 0 };
  let pending = false;
  // The first values put it in its place at once.
  let glides = false;

  const apply = () => {
    const turned = `translate(${px}px, ${py}px) rotate(${now.rotate}deg) translate(${-px}px, ${-py}px)`;
    element.classList.toggle("takt-glide", glides);
    element.style.transform = `translate(${now.x}px, ${now.y}px) ${turned} ${drawn}`;
    [pending, glides] = [false, true];
  };
  return (axis, value) => {
    if (Math.abs(value - now[axis]) > jump[axis]) glides = false;
    now[axis] = value;
    if (!pending) queueMicrotask(apply);
    pending = true;
  };
}

/**
 * @param {SVGGraphicsElement} element
 * @param {import("./bindings.js").Binding[]} bindings
 */
function pivot(element, bindings) {
  const given = bindings.find((it) => it.kind === "pivot")?.value;
  if (Array.isArray(given)) return given;
  // What is not displayed has no size.
  const { display } = element.style;
  element.style.display = "inline";
  const { x, y, width, height } = element.getBBox();
  element.style.display = display;
  return [x + width / 2, y + height / 2];
}
