//! The early sound of sources that move relative to the head, because they are objects or because the head turns.

mod block_context;
pub(crate) mod head_motion;
pub(crate) mod moving;
pub(crate) mod surroundings;
pub(crate) mod turning;

pub(crate) use block_context::BlockContext;
pub use head_motion::HeadTrack;
