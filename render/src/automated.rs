//! Plays automation offline: moves a player's controls, and builds engines when the [`Pacer`] asks for them.

use auricle_dsp::internal::{Choice, DesignCache, HeadChoice, Response, RoomChoice};
use auricle_dsp::{Engine, Param, Player, Report, Room};
use auricle_formats::Automation;

use crate::pacer::Pacer;
use crate::room_source::built_in_room;
use crate::setup::build_cached;
use crate::{Error, Setup};

/// The automation is read this often: every 128 frames at 48 kHz.
const READINGS_PER_SECOND: u32 = 375;

/// Whether `automation` needs an engine in which the head and the speakers can move.
pub(crate) fn needs_head_turning(automation: &Automation) -> bool {
    automation.params().any(|param| match param {
        Param::YAW | Param::PITCH | Param::ROLL | Param::HEAD_TURNING => true,
        Param::EQ | Param::EQ_AMOUNT => false,
        _ => param.response() == Response::Glides,
    })
}

pub(crate) struct Automator {
    automation: Automation,
    /// It has the present settings, and the room of the newest engine.
    setup: Setup,
    /// The set-up's own room, which `room=file` returns to.
    own_room: Room,
    /// The choices that `setup.room` stands for.
    room_choices: (RoomChoice, HeadChoice),
    rate: u32,
    frame: u64,
    pacer: Pacer,
    cache: DesignCache,
    /// An engine that is not due yet, or that the player has no place for.
    waiting: Option<Box<Engine>>,
}

impl Automator {
    /// Also builds the first engine, from the values at time 0.
    pub fn new(mut setup: Setup, automation: Automation, rate: u32) -> Result<(Self, Box<Engine>, Report), Error> {
        let room_choices = (setup.settings.chosen(), setup.settings.chosen());
        require_file(&automation, RoomChoice::File, room_choices.0 == RoomChoice::File)?;
        require_file(&automation, HeadChoice::File, setup.origin.head.is_some())?;
        automation.apply(0.0, &mut setup.settings);
        let mut automator = Self {
            automation,
            own_room: setup.room.clone(),
            room_choices,
            rate,
            frame: 0,
            pacer: Pacer::new(&setup.settings, rate),
            cache: DesignCache::default(),
            waiting: None,
            setup,
        };
        let (engine, report) = automator.build()?;
        Ok((automator, engine, report))
    }

    /// The frames from one reading of the automation to the next.
    pub fn period(&self) -> usize {
        (self.rate / READINGS_PER_SECOND).max(1) as usize
    }

    /// Plays one period. Once the input `has_ended`, a new engine would have nothing to play, and none is built.
    pub fn play(
        &mut self,
        player: &mut Player,
        inputs: &[Vec<f32>],
        outputs: &mut [Vec<f32>],
        has_ended: bool,
    ) -> Result<(), Error> {
        let seconds = self.frame as f64 / f64::from(self.rate);
        self.automation.apply(seconds, &mut self.setup.settings);
        player.set(&self.setup.settings);
        if inputs.iter().flatten().any(|&sample| sample != 0.0) {
            self.pacer.hear_signal();
        }
        self.pacer.set(&self.setup.settings);

        let mut start = 0;
        while start < self.period() {
            if self.pacer.request(player.pace()).is_some() && !has_ended {
                let built = self.build();
                let blame = |error| Error::unsuitable(self.automation.path(), format!("at {seconds:.2} s: {error}"));
                self.waiting = Some(built.map_err(blame)?.0);
            }
            while player.retire().is_some() {}
            if let Some(engine) = self.waiting.take_if(|_| !self.pacer.is_holding()) {
                self.waiting = player.swap(engine).err();
            }
            let frames = (self.period() - start).min(self.pacer.frames_to_event());
            let inputs: Vec<&[f32]> = inputs.iter().map(|input| &input[start..][..frames]).collect();
            let mut outputs: Vec<&mut [f32]> =
                outputs.iter_mut().map(|output| &mut output[start..][..frames]).collect();
            player.process_to(&inputs, &mut outputs);
            self.pacer.advance(frames);
            start += frames;
        }
        self.frame += self.period() as u64;
        Ok(())
    }

    fn build(&mut self) -> Result<(Box<Engine>, Report), Error> {
        let choices = (self.setup.settings.chosen(), self.setup.settings.chosen());
        if std::mem::replace(&mut self.room_choices, choices) != choices {
            self.setup.room = match choices {
                (RoomChoice::File, _) => self.own_room.clone(),
                (room, HeadChoice::File) => built_in_room(room, self.setup.origin.head.clone())?,
                (room, HeadChoice::Kemar) => built_in_room(room, None)?,
            };
        }
        build_cached(&self.setup, self.rate, self.period(), &mut self.cache)
    }
}

/// Refuses automation that chooses `file` where the set-up has none.
fn require_file<C: Choice>(automation: &Automation, file: C, is_loaded: bool) -> Result<(), Error> {
    match automation.line_of(C::PARAM, file.position() as f32) {
        Some(line) if !is_loaded => {
            let id = C::PARAM.id();
            let reason =
                format!("line {line}: `{id}` is `file`, but no {id} file is loaded. Name one, or another {id}.");
            Err(Error::unsuitable(automation.path(), reason))
        }
        _ => Ok(()),
    }
}
