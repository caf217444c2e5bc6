//! A block's parameter changes: a queue of points, in order of time, for each parameter that has any.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use crate::hosts::automation::Points;
use crate::hosts::params::{Lane, Lanes};

pub(super) struct Changes<'a> {
    lanes: &'a Lanes,
    list: Option<ComRef<'a, IParameterChanges>>,
}

struct Queue<'a> {
    id: ParamID,
    lane: Lane<'a>,
    points: ComRef<'a, IParamValueQueue>,
    count: int32,
}

impl<'a> Changes<'a> {
    /// # Safety
    /// The changes of `data` must be null, or the host's for the current call.
    pub unsafe fn new(data: &'a ProcessData, lanes: &'a Lanes) -> Self {
        // SAFETY: guaranteed by the caller.
        Self { lanes, list: unsafe { ComRef::from_raw(data.inputParameterChanges) } }
    }

    /// The parameters that have points.
    pub fn ids(&self) -> impl Iterator<Item = ParamID> {
        self.queues().filter(|queue| queue.count > 0).map(|queue| queue.id)
    }

    fn queues(&self) -> impl Iterator<Item = Queue<'a>> {
        // SAFETY: the list and its queues are valid for the call.
        let count = self.list.map_or(0, |list| unsafe { list.getParameterCount() });
        // SAFETY: as above, and each index is below the count.
        (0..count).filter_map(|index| unsafe {
            let points = ComRef::from_raw(self.list?.getParameterData(index))?;
            let id = points.getParameterId();
            Some(Queue { id, lane: self.lanes.get(id)?, points, count: points.getPointCount() })
        })
    }
}

impl Queue<'_> {
    /// A point's frame and position.
    fn point(&self, index: int32) -> Option<(usize, f32)> {
        let mut frame = 0;
        let mut position = 0.0;
        // SAFETY: the queue is valid for the call, and both targets outlive this one.
        let result = unsafe { self.points.getPoint(index, &mut frame, &mut position) };
        (result == kResultOk).then_some((frame.max(0) as usize, position as f32))
    }

    /// The position of the last point up to and including `frame`, found by bisection.
    fn position_at(&self, frame: usize) -> Option<f32> {
        let mut found = None;
        let mut left = 0..self.count;
        while !left.is_empty() {
            let middle = left.start.midpoint(left.end);
            match self.point(middle) {
                Some((time, position)) if time <= frame => {
                    found = Some(position);
                    left.start = middle + 1;
                }
                _ => left.end = middle,
            }
        }
        found
    }
}

impl Points for Changes<'_> {
    fn for_each_frame(&self, mut visit: impl FnMut(usize)) {
        for queue in self.queues() {
            for (frame, _) in (0..queue.count).filter_map(|index| queue.point(index)) {
                visit(frame);
            }
        }
    }

    fn apply_until(&mut self, frame: usize) {
        for queue in self.queues() {
            if let Some(position) = queue.position_at(frame) {
                queue.lane.set(position);
            }
        }
    }
}
