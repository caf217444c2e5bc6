//! Which loudspeaker each input channel feeds.

mod channel_map;
mod direction;
mod speaker;
mod table;

pub(crate) use channel_map::ARRAY;
pub use channel_map::{Bus, Channel, ChannelMap, Role};
pub use direction::Direction;
pub use speaker::Speaker;

/// The most input channels that a bus may have.
pub const MAX_CHANNELS: usize = 24;
