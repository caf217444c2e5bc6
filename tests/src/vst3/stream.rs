//! The stream that a state is saved to and loaded from.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::io::Read;
use std::slice;

use vst3::Class;
use vst3::Steinberg::*;

/// Reading takes bytes from the front, and writing adds them at the back.
pub(super) struct Stream(pub RefCell<VecDeque<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the plugin passes a buffer of this size, and a place for the count.
        unsafe {
            *count = self.0.borrow_mut().read(slice::from_raw_parts_mut(buffer.cast(), size as usize)).unwrap() as int32
        };
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        // SAFETY: the plugin passes a buffer of this size, and a place for the count.
        unsafe {
            self.0.borrow_mut().extend(slice::from_raw_parts(buffer.cast::<u8>(), size as usize));
            *count = size;
        }
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}
