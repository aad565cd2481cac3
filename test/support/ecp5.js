// The outside judges for the ECP5.
import { programOf } from '../../scripts/judges/list.js';

export const NEXTPNR_ECP5 = programOf('nextpnr-ecp5');
export const ECPPACK = programOf('trellis', 'ecppack');
export const ECPUNPACK = programOf('trellis', 'ecpunpack');
