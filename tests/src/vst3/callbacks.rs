//! What the plugin can call in the host.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

/// Records requests to restart, and carries them out before it returns.
#[derive(Default)]
pub(super) struct Handler {
    /// The plugin, while it is active.
    pub active: Mutex<Option<ComPtr<IComponent>>>,
    pub restarts: Mutex<Vec<Restart>>,
}

pub(super) struct Restart {
    pub flags: int32,
    pub thread: ThreadId,
    pub has_succeeded: bool,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        let active = self.active.lock().unwrap().clone();
        let has_succeeded = active.is_none_or(|component| {
            let processor = component.cast::<IAudioProcessor>().unwrap();
            // SAFETY: none of these takes a pointer.
            let results = unsafe {
                [processor.setProcessing(0), component.setActive(0), component.setActive(1), processor.setProcessing(1)]
            };
            results == [kResultOk; 4]
        });
        self.restarts.lock().unwrap().push(Restart { flags, thread: thread::current().id(), has_succeeded });
        kResultOk
    }
}

/// Timers, which fire when a test says so.
#[derive(Default)]
pub(super) struct RunLoop {
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
}

impl Class for RunLoop {
    type Interfaces = (IRunLoop,);
}

impl IRunLoopTrait for RunLoop {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live object.
        self.timers.lock().unwrap().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.lock().unwrap().retain(|registered| registered.as_ptr() != timer);
        kResultOk
    }
}
