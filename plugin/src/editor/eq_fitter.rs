//! The equaliser view's slow work: reading curves and corrections, and fitting.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use auricle_dsp::internal::{balance_ears, diffuse_field, shaped_target, voiced_target};
use auricle_dsp::{Curve, Fit, FitOptions, fit, mean_of};
use auricle_formats::eq::collection::{Model, name_and_ear};
use auricle_formats::eq::{read_curve, read_equaliser, read_measurements, write_equaliser};
use auricle_formats::state::{NamedCurve, NamedEqualiser, Subject, Tuning};

use super::chooser::Wanted;
use super::controls::Controls;
use super::job::Job;
use super::words;

/// This many measurements cover the positions of a large room, and bound the state's size.
const MAX_MEASUREMENTS: usize = 32;
const EARS: [Subject; 2] = [Subject::LeftEar, Subject::RightEar];

enum Loaded {
    Measurements(Vec<NamedCurve>),
    /// The measurements of one model, which replace any others and are fitted at once.
    Headphones(Vec<NamedCurve>),
    Target(NamedCurve),
    Equaliser(NamedEqualiser, Vec<String>),
    Exported(PathBuf),
}

/// Why a fit is to be played, and not only shown.
#[derive(Clone, Copy, PartialEq)]
enum Occasion {
    /// It has been asked for.
    Request,
    /// It follows an edit, and is undone with it.
    Edit,
}

type Fitted = (Result<Vec<Fit>, String>, Option<Occasion>);

/// Each ear's gain, as points of hertz and decibels.
type EarGains = [Vec<[f32; 2]>; 2];

#[derive(Default)]
pub(super) struct EqFitter {
    /// What `fits` show, or are about to.
    seen: Option<Arc<Tuning>>,
    /// One for both ears, or one for each.
    pub fits: Vec<Fit>,
    /// That of the next fit.
    occasion: Option<Occasion>,
    fitting: Job<Fitted>,
    reading: Job<Result<Loaded, String>>,
    /// The playing correction, and each ear's gain in it.
    drawn: Option<(Arc<NamedEqualiser>, EarGains)>,
}

impl EqFitter {
    pub fn is_busy(&self) -> bool {
        self.fitting.is_busy() || self.reading.is_busy()
    }

    pub fn read(&mut self, wanted: Wanted, path: PathBuf) {
        self.reading.start(move || match wanted {
            Wanted::Measurement => measurements(&path).map(Loaded::Measurements),
            Wanted::Target => {
                let curve = read_curve(&path).map_err(|error| error.to_string())?;
                Ok(Loaded::Target(thinned(&words::file_name(&path), &curve, None)))
            }
            _ => correction(&path),
        });
    }

    /// Plays a model of a collection. A file whose name does not tell may turn out to be a preset.
    pub fn pick(&mut self, Model { files, is_preset, .. }: Model) {
        self.reading.start(move || {
            if is_preset {
                return correction(&files[0]);
            }
            let curves = files.iter().map(|file| measurements(file)).collect::<Result<Vec<_>, _>>();
            curves
                .map(|curves| Loaded::Headphones(curves.concat()))
                .or_else(|error| correction(&files[0]).or(Err(error)))
        });
    }

    pub fn export(&mut self, controls: &Controls, path: PathBuf, rate: u32) {
        if let Some(playing) = controls.equaliser() {
            self.reading.start(move || {
                write_equaliser(&playing.equaliser, &path, rate).map_err(|error| error.to_string())?;
                Ok(Loaded::Exported(path))
            });
        }
    }

    /// Saves a change. A correction that was fitted here follows it.
    pub fn change(&mut self, controls: &mut Controls, tuning: Tuning) {
        if controls.equaliser().is_some_and(|playing| playing.name.is_none()) {
            self.occasion.get_or_insert(Occasion::Edit);
        }
        controls.set_tuning(tuning);
    }

    pub fn apply(&mut self) {
        self.occasion = Some(Occasion::Request);
    }

    /// Drops the fit in hand, which belongs to an edit that is being undone.
    pub fn cancel(&mut self) {
        self.fitting.abandon();
        (self.occasion, self.seen) = (None, None);
        self.fits.clear();
    }

    /// While a button is held, fits are shown but not played: each would need a new engine.
    pub fn poll(&mut self, controls: &mut Controls, is_button_down: bool) {
        match self.reading.poll() {
            Some(Ok(loaded)) => self.take(controls, loaded),
            Some(Err(error)) => controls.error = Some(error),
            None => {}
        }
        match self.fitting.poll() {
            Some((Ok(fits), occasion)) => {
                if occasion == Some(Occasion::Edit) {
                    controls.mark_sequel();
                }
                if occasion.is_some() {
                    let equaliser = balance_ears(&fits[0], &fits[fits.len() - 1]);
                    controls.set_equaliser(Some(NamedEqualiser { name: None, equaliser }));
                }
                self.fits = fits;
            }
            Some((Err(error), _)) => {
                (self.fits, controls.error) = (vec![], Some(format!("Nothing was fitted: {error}")))
            }
            None => {}
        }
        let tuning = controls.tuning();
        let is_seen = tuning.as_ref().map(Arc::as_ptr) == self.seen.as_ref().map(Arc::as_ptr);
        if self.fitting.is_busy() || (is_seen && (is_button_down || self.occasion.is_none())) {
            return;
        }
        let occasion = self.occasion.take_if(|_| !is_button_down);
        self.seen = tuning.clone();
        match tuning.filter(|tuning| !tuning.measurements.is_empty()) {
            Some(tuning) => self.fitting.start(move || (fitted(&tuning).map_err(|error| error.to_string()), occasion)),
            None => self.fits.clear(),
        }
    }

    /// Each ear's gain in the playing correction, without the preamp.
    pub fn gains(&mut self, controls: &Controls) -> Option<&EarGains> {
        let playing = controls.equaliser()?;
        self.drawn.take_if(|drawn| !Arc::ptr_eq(&drawn.0, &playing));
        let draw = || {
            let frequencies: Vec<f32> = (0..=480).map(|step| 20.0 * (step as f32 / 48.0).exp2()).collect();
            let gains = [&playing.equaliser.left, &playing.equaliser.right].map(|correction| {
                let gains = frequencies.iter().zip(correction.response_db(&frequencies));
                gains.map(|(&hz, db)| [hz, db - correction.preamp_db]).collect()
            });
            (playing.clone(), gains)
        };
        Some(&self.drawn.get_or_insert_with(draw).1)
    }

    fn take(&mut self, controls: &mut Controls, loaded: Loaded) {
        let mut tuning = controls.tuning().as_deref().cloned().unwrap_or_default();
        match loaded {
            Loaded::Measurements(curves) => {
                tuning.measurements.retain(|measurement| measurement.subject != Some(Subject::Room));
                tuning.measurements.extend(curves);
            }
            Loaded::Headphones(curves) => {
                tuning.measurements = curves;
                self.occasion = Some(Occasion::Edit);
            }
            Loaded::Exported(path) => return controls.news = Some(format!("Wrote {}", path.display())),
            Loaded::Target(curve) => tuning.target = Some(curve),
            Loaded::Equaliser(equaliser, warnings) => {
                controls.set_equaliser(Some(equaliser));
                controls.error = warnings.into_iter().next();
                return;
            }
        }
        if tuning.measurements.len() > MAX_MEASUREMENTS {
            self.occasion = None;
            controls.error = Some(format!("At most {MAX_MEASUREMENTS} measurements are kept; clear them first."));
            return;
        }
        self.change(controls, tuning);
    }
}

/// A file's two curves are the two ears, and its name may say which ear a single one is.
fn measurements(path: &Path) -> Result<Vec<NamedCurve>, String> {
    let curves = read_measurements(path).map_err(|error| error.to_string())?;
    let (_, named_ear) = name_and_ear(&path.file_stem().unwrap_or_default().to_string_lossy());
    let ear = |place: usize| if curves.len() == 2 { Some(EARS[place]) } else { named_ear };
    Ok(curves.iter().enumerate().map(|(place, curve)| thinned(&words::file_name(path), curve, ear(place))).collect())
}

fn correction(path: &Path) -> Result<Loaded, String> {
    let loaded = read_equaliser(path).map_err(|error| error.to_string())?;
    let name = Some(words::file_name(path));
    Ok(Loaded::Equaliser(NamedEqualiser { name, equaliser: loaded.equaliser }, loaded.warnings))
}

/// Thins a curve to the resolution of a fit, which keeps the state small.
pub(super) fn thinned(name: &str, curve: &Curve, subject: Option<Subject>) -> NamedCurve {
    let mut options = FitOptions::default();
    options.smoothing = 0.0;
    let thinned = mean_of(&[(curve.clone(), 1.0)], &options);
    NamedCurve { name: name.into(), points: thinned.as_ref().unwrap_or(curve).points().into(), subject }
}

/// The target without the user's points, and with them.
pub(super) fn target(tuning: &Tuning) -> (Curve, Curve) {
    let curve = |points: &[[f32; 2]]| Curve::new(points.into()).unwrap_or_else(|_| Curve::flat());
    let base = match &tuning.target {
        Some(file) => curve(&file.points),
        None if tuning.aims_at_diffuse_field() => diffuse_field(),
        None => Curve::flat(),
    };
    let base = voiced_target(base, tuning.bass_db, tuning.tilt_db);
    let whole = shaped_target(&base, &curve(&tuning.points));
    (base, whole)
}

/// Each ear's measurements, if both have any. Where none names its ear they take turns, left first.
pub(super) fn by_ear(measurements: &[NamedCurve]) -> Option<[Vec<&NamedCurve>; 2]> {
    let take_turns = measurements.iter().all(|measurement| measurement.subject.is_none());
    let ears = [0, 1].map(|ear| {
        let is_own = |(place, measurement): &(usize, &NamedCurve)| match take_turns {
            true => place % 2 == ear,
            false => measurement.subject.is_none_or(|subject| subject == EARS[ear]),
        };
        measurements.iter().enumerate().filter(is_own).map(|(_, measurement)| measurement).collect::<Vec<_>>()
    });
    ears.iter().all(|ear| !ear.is_empty()).then_some(ears)
}

fn fitted(tuning: &Tuning) -> Result<Vec<Fit>, auricle_dsp::Error> {
    let ears = by_ear(&tuning.measurements).filter(|_| tuning.fits_each_ear);
    let fit_to = |measurements: Vec<&NamedCurve>| {
        let weighted = |measurement: &NamedCurve| Ok((Curve::new(measurement.points.clone())?, 1.0));
        let measurements: Vec<(Curve, f32)> = measurements.into_iter().map(weighted).collect::<Result<_, _>>()?;
        fit(&measurements, &target(tuning).1, &tuning.options())
    };
    ears.map_or_else(|| vec![tuning.measurements.iter().collect()], Vec::from).into_iter().map(fit_to).collect()
}
