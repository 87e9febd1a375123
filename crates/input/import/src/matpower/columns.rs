//! Columns counted from 0, under the names that MATPOWER's manual gives them.

pub const BUS_I: usize = 0;
pub const BUS_TYPE: usize = 1;
pub const PD: usize = 2;
pub const GS: usize = 4;
pub const BASE_KV: usize = 9;

pub const F_BUS: usize = 0;
pub const T_BUS: usize = 1;
pub const BR_R: usize = 2;
pub const BR_X: usize = 3;
pub const RATE_A: usize = 5;
pub const TAP: usize = 8;
pub const SHIFT: usize = 9;
pub const BR_STATUS: usize = 10;
pub const ANGMIN: usize = 11;
pub const ANGMAX: usize = 12;

pub const GEN_BUS: usize = 0;
pub const GEN_STATUS: usize = 7;
pub const PMAX: usize = 8;
pub const PMIN: usize = 9;
pub const RAMP_AGC: usize = 16;
pub const RAMP_10: usize = 17;
pub const RAMP_30: usize = 18;

pub const STARTUP: usize = 1;
pub const SHUTDOWN: usize = 2;

/// Those of `dcline`, after `F_BUS` and `T_BUS`.
pub mod dc {
    pub const BR_STATUS: usize = 2;
    pub const PMIN: usize = 9;
    pub const PMAX: usize = 10;
    pub const LOSS0: usize = 15;
    pub const LOSS1: usize = 16;
}
