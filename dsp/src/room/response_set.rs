//! Impulse responses by direction: the BRIRs of a measured room, the HRIRs of an HRTF, or those of any receivers.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, counted};
use crate::geometry::Direction;
use crate::signal::{BinauralIr, RATES};

type Reader = dyn Fn(usize) -> Result<BinauralIr, String> + Send + Sync;
type ArrayReader = dyn Fn(usize) -> Result<Vec<Vec<f32>>, String> + Send + Sync;
type ReadAhead = dyn Fn(&[usize]) + Send + Sync;

/// The most receivers in a room.
pub const MAX_RECEIVERS: usize = 64;

/// BRIRs or HRIRs for a set of directions. Clones share the data.
#[derive(Clone)]
pub struct ResponseSet {
    rate: u32,
    directions: Arc<[Direction]>,
    reader: Arc<Reader>,
    /// The number of receivers and their reader, where they are not two.
    array: Option<(usize, Arc<ArrayReader>)>,
    read_ahead: Arc<ReadAhead>,
    finished_head: bool,
    /// Whether it was decoded from Ambisonics, through a head that `head_eq` has already been applied to.
    pub(crate) is_decoded: bool,
    turned_heads: Arc<[(Direction, Self)]>,
}

impl ResponseSet {
    /// A set held in memory. Refuses one that is empty, silent or not finite.
    pub fn new(rate: u32, responses: Vec<(Direction, BinauralIr)>) -> Result<Self, Error> {
        let (directions, ears): (Vec<_>, Vec<_>) = responses.into_iter().unzip();
        directions.iter().zip(&ears).try_for_each(|(&direction, ears)| check_finite(direction, ears))?;
        if !ears.is_empty() && ears.iter().flatten().flatten().all(|&sample| sample == 0.0) {
            return Err(Error::Room("every response is silent".into()));
        }
        Self::lazy(rate, directions, move |index| Ok(ears[index].clone()))
    }

    /// A set whose responses are fetched, by index into `directions`, only when they are used.
    pub fn lazy(
        rate: u32,
        directions: Vec<Direction>,
        reader: impl Fn(usize) -> Result<BinauralIr, String> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if !RATES.contains(&rate) {
            return Err(Error::Room(format!(
                "its sample rate of {rate} Hz is outside {} to {} Hz",
                RATES.start(),
                RATES.end()
            )));
        }
        if directions.is_empty() {
            return Err(Error::Room("it holds no responses".into()));
        }
        if directions.iter().any(|direction| !(direction.azimuth.is_finite() && direction.elevation.is_finite())) {
            return Err(Error::Room("one of its directions is not a number".into()));
        }
        let directions =
            directions.iter().map(|direction| Direction::new(direction.azimuth, direction.elevation)).collect();
        Ok(Self {
            rate,
            directions,
            reader: Arc::new(reader),
            array: None,
            read_ahead: Arc::new(|_| ()),
            finished_head: false,
            is_decoded: false,
            turned_heads: Arc::new([]),
        })
    }

    /// Like [`ResponseSet::lazy`], for 1 to 64 receivers: `reader` gives one response for each. Unless they are two,
    /// the set cannot be heard on headphones, and [`ResponseSet::read`] says so.
    pub fn of_receivers(
        rate: u32,
        directions: Vec<Direction>,
        receivers: usize,
        reader: impl Fn(usize) -> Result<Vec<Vec<f32>>, String> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if !(1..=MAX_RECEIVERS).contains(&receivers) {
            return Err(Error::Room(format!("it has {receivers} receivers; Auricle takes 1 to {MAX_RECEIVERS}")));
        }
        if receivers == 2 {
            return Self::lazy(rate, directions, move |index| reader(index)?.try_into().map_err(|_| UNEVEN.into()));
        }
        let set = Self::lazy(rate, directions, move |_| Err(not_ears(receivers)))?;
        Ok(Self { array: Some((receivers, Arc::new(reader))), ..set })
    }

    /// How many responses each direction has: two for a head.
    pub fn receivers(&self) -> usize {
        self.array.as_ref().map_or(2, |array| array.0)
    }

    /// Refuses a set that headphones cannot play.
    pub(crate) fn require_ears(&self) -> Result<(), Error> {
        self.array.as_ref().map_or(Ok(()), |array| Err(Error::Room(not_ears(array.0))))
    }

    /// Like [`ResponseSet::read`], for any number of receivers.
    pub fn read_receivers(&self, index: usize) -> Result<Vec<Vec<f32>>, Error> {
        let (Some((receivers, reader)), Some(&direction)) = (&self.array, self.directions.get(index)) else {
            return self.read(index).map(Vec::from);
        };
        let responses = reader(index).map_err(Error::Room)?;
        check_finite(direction, &responses)?;
        if responses.len() == *receivers { Ok(responses) } else { Err(Error::Room(UNEVEN.into())) }
    }

    /// Has a lazy set told which responses are about to be read, for a file that gives many as quickly as one.
    /// Not part of the promised interface.
    #[doc(hidden)]
    #[must_use]
    pub fn with_read_ahead(self, read_ahead: impl Fn(&[usize]) + Send + Sync + 'static) -> Self {
        Self { read_ahead: Arc::new(read_ahead), ..self }
    }

    /// Passes `indices` through, and announces that they are about to be read.
    pub(crate) fn announced(&self, indices: Vec<usize>) -> Vec<usize> {
        (self.read_ahead)(&indices);
        indices
    }

    /// Adds the same loudspeakers as they were measured with the head turned, each set with the direction that the
    /// head looked in. Their own directions are still those seen from the front. Sets at another rate are left out.
    #[must_use]
    pub fn with_turned_heads(self, turned: Vec<(Direction, Self)>) -> Self {
        let is_usable =
            |(look, set): &(Direction, Self)| set.rate == self.rate && (look.azimuth + look.elevation).is_finite();
        Self { turned_heads: turned.into_iter().filter(is_usable).collect(), ..self }
    }

    /// The sets that [`ResponseSet::with_turned_heads`] added, each with its look direction.
    pub fn turned_heads(&self) -> &[(Direction, Self)] {
        &self.turned_heads
    }

    /// Marks the embedded head, which is flat and the right way round, so that settings which repair a user's files
    /// leave it alone. Not part of the promised interface.
    #[doc(hidden)]
    pub fn into_finished_head(self) -> Self {
        Self { finished_head: true, ..self }
    }

    /// Whether both are clones of one set.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.reader, &other.reader) && Arc::ptr_eq(&self.turned_heads, &other.turned_heads)
    }

    pub(crate) fn is_finished_head(&self) -> bool {
        self.finished_head
    }

    /// The same measurements at other directions, each changed as it is read.
    pub(crate) fn mapped(
        &self,
        directions: Vec<Direction>,
        change: impl Fn(BinauralIr) -> BinauralIr + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let source = self.clone();
        let changed = Self::lazy(self.rate, directions, move |index| match source.read(index) {
            Ok(ears) => Ok(change(ears)),
            Err(Error::Room(cause)) => Err(cause),
            Err(other) => Err(other.to_string()),
        })?;
        Ok(Self { read_ahead: self.read_ahead.clone(), ..changed })
    }

    /// The sample rate of the responses, in Hz.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// The measured directions, in the order in which [`ResponseSet::read`] counts them.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// The responses for one of [`ResponseSet::directions`]. They are finite, but may differ in length.
    pub fn read(&self, index: usize) -> Result<BinauralIr, Error> {
        let direction = self.directions.get(index).ok_or_else(|| Error::Room(format!("it has no response {index}")))?;
        let ears = (self.reader)(index).map_err(Error::Room)?;
        check_finite(*direction, &ears)?;
        Ok(ears)
    }
}

impl fmt::Debug for ResponseSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "ResponseSet({} directions at {} Hz)", self.directions.len(), self.rate)
    }
}

const UNEVEN: &str = "its directions differ in their number of receivers";

fn not_ears(receivers: usize) -> String {
    format!(
        "it has {}, not two ears; play speakers to one output for each with `--to receivers`, \
         or set `room_ambisonics` if they are a sound field",
        counted(receivers, "receiver")
    )
}

fn check_finite(Direction { azimuth, elevation }: Direction, ears: &[Vec<f32>]) -> Result<(), Error> {
    // A fold has no early exit, so it vectorises.
    if ears.iter().all(|ear| ear.iter().fold(true, |finite, sample| finite & sample.is_finite())) {
        return Ok(());
    }
    Err(Error::Room(format!("the response at azimuth {azimuth:.0}°, elevation {elevation:.0}° holds NaN or infinity")))
}
