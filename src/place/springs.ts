// A system of springs along one axis, solved by conjugate gradients with a Jacobi preconditioner.
import { NONE } from '../base/ids.js';

export class Springs {
  private readonly left: Int32Array;
  private readonly right: Int32Array;
  private readonly stiffness: Float32Array;
  private count = 0;
  private readonly diagonal: Float64Array;
  private readonly force: Float64Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;

  constructor(objects: number, mostSprings: number) {
    this.left = new Int32Array(mostSprings);
    this.right = new Int32Array(mostSprings);
    this.stiffness = new Float32Array(mostSprings);
    this.diagonal = new Float64Array(objects);
    this.force = new Float64Array(objects);
    this.direction = new Float64Array(objects);
    this.product = new Float64Array(objects);
  }

  clear(): void {
    this.count = 0;
    this.diagonal.fill(0);
    this.force.fill(0);
  }

  /** Adds a spring between two objects, whose ends are `stretch` apart, right minus left. NONE is a fixed point. */
  add(left: number, right: number, stretch: number, stiffness: number): void {
    if (left === right) return;
    if (left !== NONE) {
      this.diagonal[left] += stiffness;
      this.force[left] += stiffness * stretch;
    }
    if (right !== NONE) {
      this.diagonal[right] += stiffness;
      this.force[right] -= stiffness * stretch;
    }
    if (left === NONE || right === NONE) return;
    this.left[this.count] = left;
    this.right[this.count] = right;
    this.stiffness[this.count++] = stiffness;
  }

  /** Writes how far each object moves towards equilibrium. Every object needs at least one spring. */
  solve(shift: Float64Array, iterations: number): void {
    const { diagonal, force, direction, product } = this;
    shift.fill(0);
    direction.fill(0);
    let previous = Infinity;
    for (let iteration = 0; iteration < iterations; iteration++) {
      let residual = 0;
      for (let object = 0; object < shift.length; object++)
        residual += (force[object] * force[object]) / diagonal[object];
      if (residual < 1e-9) return;
      const carried = residual / previous;
      previous = residual;
      for (let object = 0; object < shift.length; object++) {
        direction[object] = force[object] / diagonal[object] + carried * direction[object];
      }
      const step = residual / this.multiply();
      for (let object = 0; object < shift.length; object++) {
        shift[object] += step * direction[object];
        force[object] -= step * product[object];
      }
    }
  }

  /** Applies the stiffness matrix to `direction`, and returns the curvature along it. */
  private multiply(): number {
    const { left, right, stiffness, diagonal, direction, product, count } = this;
    for (let object = 0; object < product.length; object++)
      product[object] = diagonal[object] * direction[object];
    for (let spring = 0; spring < count; spring++) {
      product[left[spring]] -= stiffness[spring] * direction[right[spring]];
      product[right[spring]] -= stiffness[spring] * direction[left[spring]];
    }
    let curvature = 0;
    for (let object = 0; object < product.length; object++) curvature += direction[object] * product[object];
    return curvature;
  }
}
