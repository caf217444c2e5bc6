//! Samples that begin on a cache line. A wide load or store across two lines takes twice as long.

use std::ops::{Deref, DerefMut};

use super::simd::{Bins, RUN};

#[derive(Clone)]
pub(crate) struct Aligned {
    lines: Vec<Bins>,
    length: usize,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        Self { lines: vec![Bins::default(); length.div_ceil(RUN)], length }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &bytemuck::cast_slice(&self.lines)[..self.length]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.length]
    }
}
