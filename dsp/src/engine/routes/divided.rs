//! A large scene or master without a room, as a route for each share of its objects. Their outputs add up.

use std::ops::Range;

use super::{Route, Timing};
use crate::binaural::BlockContext;
use crate::engine::crew::{Crew, shares};
use crate::engine::inputs::Faded;
use crate::error::Error;
use crate::params::Settings;
use crate::signal::add_each;

pub(in crate::engine) struct Divided<Part> {
    /// There is at least one.
    crew: Crew<Share<Part>>,
}

struct Share<Part> {
    route: Part,
    outputs: Vec<Vec<f32>>,
}

impl<Part: Route> Divided<Part> {
    /// `design` builds the route for some of so many `objects`.
    pub fn design(
        objects: usize,
        outputs: usize,
        timing: Timing,
        design: impl Fn(Range<usize>) -> Result<Part, Error>,
    ) -> Result<Self, Error> {
        let mut shares = shares(objects, timing);
        if shares.is_empty() {
            shares.push(0..objects);
        }
        let share =
            |objects| Ok(Share { route: design(objects)?, outputs: vec![vec![0.0; timing.max_block]; outputs] });
        Ok(Self { crew: Crew::new(shares.into_iter().map(share).collect::<Result<_, Error>>()?) })
    }
}

impl<Part: Route> Route for Divided<Part> {
    fn twin(&self) -> Option<Box<dyn Route>> {
        let [only] = &self.crew.helpers[..] else { return None };
        only.route.twin()
    }

    fn use_threads(&mut self, count: usize) {
        self.crew.threads = count;
    }

    fn set(&mut self, settings: &Settings) {
        self.crew.helpers.iter_mut().for_each(|share| share.route.set(settings));
    }

    fn restart(&mut self, context: BlockContext) {
        self.crew.helpers.iter_mut().for_each(|share| share.route.restart(context));
    }

    fn process(&mut self, inputs: &Faded, context: BlockContext, outputs: &mut [Vec<f32>]) {
        self.crew.work(|share| share.route.process(inputs, context, &mut share.outputs));
        outputs.swap_with_slice(&mut self.crew.helpers[0].outputs);
        for share in &self.crew.helpers[1..] {
            add_each(outputs, &share.outputs, inputs.frames());
        }
    }

    fn dry(&mut self, inputs: &Faded, outputs: &mut [Vec<f32>]) {
        self.crew.helpers[0].route.dry(inputs, outputs);
    }

    fn length(&self) -> usize {
        self.crew.helpers.iter().map(|share| share.route.length()).max().unwrap_or(0)
    }
}
