//! The audio calls.

use std::{mem, ptr, thread};

use vst3::ComWrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::changes::Changes;
use super::{Vst3Track, pointer, succeed};
use crate::signal::{Audio, append, excerpt};

impl Vst3Track {
    /// Plays `input` on an audio thread, in calls of these sizes in turn, and returns the two ears. Panics unless
    /// every other output is silent.
    pub fn play(&mut self, input: &Audio, blocks: &[usize]) -> Audio {
        let mut ears = vec![Vec::new(); self.arrangements()[1].count_ones().min(2) as usize];
        self.on_audio_thread(|track| {
            let mut sizes = blocks.iter().cycle();
            while ears[0].len() < input[0].len() {
                let start = ears[0].len();
                let output = track.call(&excerpt(input, start, (input[0].len() - start).min(*sizes.next().unwrap())));
                assert!(output.iter().skip(2).flatten().all(|&x| x == 0.0), "sound beyond the first two outputs");
                assert!(output.iter().flatten().all(|x| x.is_finite()), "the output is not finite");
                append(&mut ears, &output);
            }
        });
        ears
    }

    /// Delivers the parameter changes in a call that has no buses.
    pub fn flush(&mut self) {
        self.on_audio_thread(|track| track.process(0, ptr::null_mut(), ptr::null_mut()));
    }

    fn on_audio_thread(&mut self, work: impl FnOnce(&mut Self) + Send) {
        thread::scope(|scope| scope.spawn(|| work(self)).join().unwrap());
    }

    /// Makes one call on this thread, and returns every output.
    pub fn call(&mut self, input: &Audio) -> Audio {
        let frames = input[0].len();
        let [inputs, outputs] = self.arrangements().map(|arrangement| arrangement.count_ones() as usize);
        assert_eq!(input.len(), inputs);
        // NaN shows up any sample that the plugin leaves unwritten, and a full mask any flag.
        let mut audio = [input.clone(), vec![vec![f32::NAN; frames]; outputs]];
        let mut pointers = audio.each_mut().map(|side| side.iter_mut().map(Vec::as_mut_ptr).collect::<Vec<_>>());
        let [mut input_bus, mut output_bus] = pointers.each_mut().map(|channels| AudioBusBuffers {
            numChannels: channels.len() as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        output_bus.silenceFlags = u64::MAX;
        self.process(frames, &mut input_bus, &mut output_bus);
        self.silence_flags = output_bus.silenceFlags;
        let [_, output] = audio;
        output
    }

    fn process(&mut self, frames: usize, inputs: *mut AudioBusBuffers, outputs: *mut AudioBusBuffers) {
        let changes = ComWrapper::new(Changes(self.queues.drain(..).map(ComWrapper::new).collect()));
        let mut context = self.context();
        // SAFETY: zeros are valid for the struct, and all that it points to outlives the call.
        succeed(unsafe {
            self.processor.process(&mut ProcessData {
                processMode: self.mode,
                numSamples: frames as int32,
                numInputs: (!inputs.is_null()).into(),
                numOutputs: (!outputs.is_null()).into(),
                inputs,
                outputs,
                inputParameterChanges: pointer(&changes),
                processContext: &mut context,
                ..mem::zeroed()
            })
        });
        self.timeline = self.timeline.map(|frame| frame + frames);
    }

    /// The position in samples is always given, and the transport's state only on request.
    fn context(&self) -> ProcessContext {
        let requirements = self.component.cast::<IProcessContextRequirements>().unwrap();
        // SAFETY: takes no pointers.
        let needs = unsafe { requirements.getProcessContextRequirements() };
        // SAFETY: zeros are valid for the struct.
        let mut context: ProcessContext = unsafe { mem::zeroed() };
        let transport: uint32 = IProcessContextRequirements_::Flags_::kNeedTransportState as _;
        context.projectTimeSamples = self.timeline.unwrap_or(0) as i64;
        if self.timeline.is_some() && needs & transport != 0 {
            context.state = ProcessContext_::StatesAndFlags_::kPlaying as _;
        }
        context
    }
}
