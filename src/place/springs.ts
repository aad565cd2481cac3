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

  constructor(bodies: number, mostSprings: number) {
    this.left = new Int32Array(mostSprings);
    this.right = new Int32Array(mostSprings);
    this.stiffness = new Float32Array(mostSprings);
    [this.diagonal, this.force, this.direction, this.product] = [0, 1, 2, 3].map(
      () => new Float64Array(bodies),
    );
  }

  clear(): void {
    this.count = 0;
    this.diagonal.fill(0);
    this.force.fill(0);
  }

  /** Joins two bodies whose points of attachment are `stretch` apart, right minus left. NONE is the ground. */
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

  /** Writes how far each body moves towards equilibrium. Every body needs at least one spring. */
  solve(shift: Float64Array, iterations: number): void {
    const { diagonal, force, direction, product } = this;
    shift.fill(0);
    direction.fill(0);
    let previous = Infinity;
    for (let iteration = 0; iteration < iterations; iteration++) {
      let residual = 0;
      for (let body = 0; body < shift.length; body++)
        residual += (force[body] * force[body]) / diagonal[body];
      if (residual < 1e-9) return;
      const carried = residual / previous;
      previous = residual;
      for (let body = 0; body < shift.length; body++) {
        direction[body] = force[body] / diagonal[body] + carried * direction[body];
      }
      const step = residual / this.multiply();
      for (let body = 0; body < shift.length; body++) {
        shift[body] += step * direction[body];
        force[body] -= step * product[body];
      }
    }
  }

  /** Applies the stiffness matrix to `direction`, and returns the curvature along it. */
  private multiply(): number {
    const { left, right, stiffness, diagonal, direction, product, count } = this;
    for (let body = 0; body < product.length; body++) product[body] = diagonal[body] * direction[body];
    for (let spring = 0; spring < count; spring++) {
      product[left[spring]] -= stiffness[spring] * direction[right[spring]];
      product[right[spring]] -= stiffness[spring] * direction[left[spring]];
    }
    let curvature = 0;
    for (let body = 0; body < product.length; body++) curvature += direction[body] * product[body];
    return curvature;
  }
}
