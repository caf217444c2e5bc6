//! Which loudspeaker each input channel feeds.

mod channel_map;
mod speaker;
mod table;

pub(crate) use channel_map::moved;
pub use channel_map::{Bus, Channel, ChannelMap, Role};
pub use speaker::Speaker;
