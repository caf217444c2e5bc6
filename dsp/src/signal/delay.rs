//! A fixed delay of whole samples.

#[derive(Clone)]
pub(crate) struct Delay {
    line: Vec<f32>,
    position: usize,
}

impl Delay {
    pub fn new(frames: usize) -> Self {
        Self { line: vec![0.0; frames], position: 0 }
    }

    pub fn frames(&self) -> usize {
        self.line.len()
    }

    pub fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() && !self.line.is_empty() {
            let count = samples.len().min(self.line.len() - self.position);
            let (now, later) = samples.split_at_mut(count);
            now.swap_with_slice(&mut self.line[self.position..][..count]);
            self.position = (self.position + count) % self.line.len();
            samples = later;
        }
    }

    pub fn reset(&mut self) {
        self.line.fill(0.0);
    }
}
