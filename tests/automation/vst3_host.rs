//! A small VST3 host. Unlike the JUCE hosts of the Python tests, it can send many points in a block, and play in real
//! time.

#![allow(unsafe_code, reason = "VST3 is a C++ interface")]
#![allow(non_snake_case, reason = "the names are VST3's")]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::env::consts::ARCH;
use std::ffi::c_void;
use std::io::Read;
use std::sync::LazyLock;
use std::{mem, ptr, slice};

use auricle_tests::signal::Audio;
use auricle_tests::{RATE, product};
use clack_extensions::render::RenderMode;
use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::hosts::{BLOCK, Host, Lane};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let path = product("AURICLE_TEST_BUNDLES").join(format!("Auricle.vst3/Contents/{ARCH}-linux/Auricle.so"));
    // SAFETY: loading a library runs its code, and this one is the product under test. The signature is VST3's.
    unsafe {
        let library = Library::new(path).unwrap();
        assert!(library.get::<extern "system" fn(*mut c_void) -> bool>(b"ModuleEntry").unwrap()(ptr::null_mut()));
        library
    }
});

pub struct Vst3Track {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    /// In the order of the parameter table.
    ids: Vec<ParamID>,
    mode: int32,
    frame: i64,
}

impl Vst3Track {
    /// An active instance on a stereo or 7.1.4 bus.
    pub fn open(width: usize, state: &[u8], mode: RenderMode) -> Self {
        let mut arrangement = if width == 2 { SpeakerArr::kStereo } else { SpeakerArr::k71_4 };
        assert_eq!(arrangement.count_ones() as usize, width);
        let mode =
            if mode == RenderMode::Offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as int32;
        let mut setup = ProcessSetup {
            processMode: mode,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
            maxSamplesPerBlock: BLOCK as int32,
            sampleRate: RATE.into(),
        };
        let stream = ComWrapper::new(Stream(RefCell::new(state.iter().copied().collect())));
        // SAFETY: the calls come in the order that VST3 asks for, zeros are valid for its structs, and every argument
        // outlives its call.
        unsafe {
            let factory = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
            let factory = ComPtr::from_raw(factory()).unwrap();
            let mut class: PClassInfo = mem::zeroed();
            let mut object = ptr::null_mut();
            succeed(factory.getClassInfo(0, &mut class));
            succeed(factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object));
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            let processor = component.cast::<IAudioProcessor>().unwrap();
            let controller = component.cast::<IEditController>().unwrap();
            succeed(component.initialize(ptr::null_mut()));
            succeed(component.setState(pointer(&stream)));
            let arrangement = &raw mut arrangement;
            succeed(processor.setBusArrangements(arrangement, 1, arrangement, 1));
            succeed(processor.setupProcessing(&mut setup));
            succeed(component.setActive(1));
            succeed(processor.setProcessing(1));
            let ids = (0..controller.getParameterCount()).map(|index| {
                let mut info: ParameterInfo = mem::zeroed();
                succeed(controller.getParameterInfo(index, &mut info));
                info.id
            });
            Self { ids: ids.collect(), component, processor, mode, frame: 0 }
        }
    }
}

impl Host for Vst3Track {
    fn call(&mut self, input: &Audio, lanes: &[Lane]) -> Audio {
        let queue =
            |lane: &Lane| ComWrapper::new(Queue { id: self.ids[lane.param.index()], points: lane.points.clone() });
        let changes = ComWrapper::new(Changes(lanes.iter().map(queue).collect()));
        let mut audio = input.clone();
        let mut channels: Vec<*mut f32> = audio.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
        let mut bus = AudioBusBuffers {
            numChannels: channels.len() as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let bus = &raw mut bus;
        // SAFETY: zeros are valid for these structs, and all that they point to outlives the call.
        succeed(unsafe {
            let state = ProcessContext_::StatesAndFlags_::kPlaying;
            let mut context = ProcessContext { state, projectTimeSamples: self.frame, ..mem::zeroed() };
            self.processor.process(&mut ProcessData {
                processMode: self.mode,
                numSamples: input[0].len() as int32,
                numInputs: 1,
                numOutputs: 1,
                inputs: bus,
                outputs: bus,
                inputParameterChanges: pointer(&changes),
                processContext: &mut context,
                ..mem::zeroed()
            })
        });
        self.frame += input[0].len() as i64;
        audio.truncate(2);
        audio
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(RefCell::default()));
        // SAFETY: the stream outlives the call.
        succeed(unsafe { self.component.getState(pointer(&stream)) });
        stream.0.take().into()
    }
}

impl Drop for Vst3Track {
    fn drop(&mut self) {
        // SAFETY: none of these takes a pointer.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

#[track_caller]
fn succeed(result: tresult) {
    assert_eq!(result, kResultOk);
}

fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

/// Reading takes bytes from the front, and writing adds them at the back.
struct Stream(RefCell<VecDeque<u8>>);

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

struct Changes(Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

struct Queue {
    id: ParamID,
    points: Vec<(usize, f32)>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, position: *mut ParamValue) -> tresult {
        let point = self.points[index as usize];
        // SAFETY: the plugin passes a place for each.
        unsafe {
            *frame = point.0 as int32;
            *position = point.1.into();
        }
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}
