//! Which room and which head the `room` and `head` parameters ask for.

use auricle_dsp::internal::{Choice, HeadChoice, RoomChoice};
use auricle_dsp::{ResponseSet, Room, Settings};
use auricle_formats::default_head;

use crate::Error;

/// Where a room's responses come from. `File` is a path, or a file that a host's project carries.
pub enum RoomSource<File> {
    /// A modelled room.
    BuiltIn {
        /// Any choice but `file`.
        room: RoomChoice,
        /// The HRTF that it is heard through, in place of the embedded one.
        head: Option<File>,
    },
    /// A set of BRIRs, which has its own head.
    Measured(File),
}

impl<File> RoomSource<File> {
    /// Follows `room` and `head`, for which `file` means these files.
    pub fn choose(settings: &Settings, room_file: Option<File>, head_file: Option<File>) -> Result<Self, Error> {
        let room = settings.chosen();
        if room == RoomChoice::File {
            return room_file.map(Self::Measured).ok_or(Error::NoRoomFile);
        }
        let head = match settings.chosen() {
            HeadChoice::Kemar => None,
            HeadChoice::File => Some(head_file.ok_or(Error::NoHeadFile)?),
        };
        Ok(Self::BuiltIn { room, head })
    }
}

/// A modelled room, heard through `head` or else the embedded HRTF.
pub fn built_in_room(room: RoomChoice, head: Option<ResponseSet>) -> Result<Room, Error> {
    // Every choice but `file` names a built-in room.
    Room::built_in(room.name(), head.unwrap_or_else(default_head)).ok_or(Error::NoRoomFile)
}
