//! Walks from a programme through its contents and objects to the tracks, and to the channel that each one carries.
//!
//! A track's own references decide its channel. Packs are not matched against them, as writers get those wrong.

use std::collections::{BTreeMap, BTreeSet};

use auricle_dsp::internal::ambix_channel;
use auricle_dsp::master::{Block, Master, Part, PartKind, Position};
use auricle_dsp::{AmbisonicFormat, Convention, Direction, MAX_OBJECTS};

use super::blocks::{self, Channel, Role};
use super::xml::{Document, Element};
use super::{Adm, Item, Label, Programme, Selection, common, damaged};
use crate::error::Fault;

const SILENT_TRACK: &str = "ATU_00000000";
const MAX_ORDER: i32 = AmbisonicFormat::MAX_ORDER as i32;
/// Nested objects can multiply the ways to one track, so these bound the work.
const MAX_NESTING: usize = 64;
const MAX_VISITS: usize = 1 << 16;
const MAX_PLAYED_BLOCKS: usize = 1 << 24;

struct Walk<'a> {
    adm: &'a Adm,
    /// The complementary objects that were not chosen.
    passed_over: BTreeSet<String>,
    /// The objects that lead to the present one, which is the last.
    path: Vec<&'a Element>,
    visits: usize,
    blocks: usize,
    master: Master,
    items: Vec<Item>,
    ignored: BTreeSet<&'static str>,
    /// For each reason, what is left out.
    left_out: BTreeMap<&'static str, Vec<String>>,
}

pub(super) fn resolve(adm: &Adm, selection: &Selection, tracks: usize) -> Result<Programme, Fault> {
    let document = &adm.document;
    let programme = match &selection.programme {
        Some(wanted) => Some(find(document.programmes.values(), wanted, "programme")?),
        None => document.programmes.values().next(),
    };
    let mut walk = Walk {
        adm,
        passed_over: passed_over(document, &selection.complementary)?,
        path: Vec::new(),
        visits: 0,
        blocks: 0,
        master: Master { tracks, parts: Vec::new() },
        items: Vec::new(),
        ignored: BTreeSet::new(),
        left_out: BTreeMap::new(),
    };
    for id in outermost_objects(document, programme)? {
        walk.visit(&id)?;
    }
    if document.objects.is_empty() {
        let uids = adm.tracks.iter().flatten().map(|entry| entry.uid.clone()).collect();
        walk.add_item(Label { id: "chna".into(), name: String::new() }, uids)?;
    }
    let notes = walk.notes();
    Ok(Programme { label: programme.map(Element::label), master: walk.master.into(), items: walk.items, notes })
}

fn find<'a>(all: impl Iterator<Item = &'a Element> + Clone, wanted: &str, kind: &str) -> Result<&'a Element, Fault> {
    let is_meant = |element: &&Element| {
        let Label { id, name } = element.label();
        [&*id, id.rsplit('_').next().unwrap_or_default(), &name]
            .iter()
            .any(|own| own.to_lowercase() == wanted.to_lowercase())
    };
    all.clone().find(is_meant).ok_or_else(|| {
        let known: Vec<String> = all.take(20).map(|element| element.label().to_string()).collect();
        let remedy = if known.is_empty() { "It has none".into() } else { format!("Choose from: {}", known.join(", ")) };
        Fault::new(format!("has no {kind} `{wanted}`"), remedy)
    })
}

fn defined<'a>(elements: &'a BTreeMap<String, Element>, id: &str) -> Result<&'a Element, Fault> {
    elements.get(id).ok_or_else(|| undefined(id))
}

fn undefined(id: &str) -> Fault {
    damaged(format!("it refers to {}, which it does not define", crate::text::excerpt(id)))
}

fn outermost_objects(document: &Document, programme: Option<&Element>) -> Result<Vec<String>, Fault> {
    let Some(programme) = programme else {
        let nested: BTreeSet<String> =
            document.objects.values().flat_map(|object| object.references("audioObjectIDRef")).collect();
        return Ok(document.objects.keys().filter(|id| !nested.contains(*id)).cloned().collect());
    };
    let mut objects = Vec::new();
    for id in programme.references("audioContentIDRef") {
        objects.extend(
            defined(&document.contents, &id)?.references("audioObjectIDRef").take(MAX_VISITS + 1 - objects.len()),
        );
    }
    Ok(objects)
}

/// Of each group of complementary objects one plays: by default the one that lists the others.
fn passed_over(document: &Document, wanted: &[String]) -> Result<BTreeSet<String>, Fault> {
    let group = |(id, object): (&String, &Element)| {
        [id.clone()].into_iter().chain(object.references("audioComplementaryObjectIDRef")).collect::<Vec<_>>()
    };
    let groups: Vec<Vec<String>> = document.objects.iter().map(group).filter(|group| group.len() > 1).collect();
    let members = groups.iter().flatten().filter_map(|id| document.objects.get(id));
    let chosen = wanted.iter().map(|wanted| Ok(find(members.clone(), wanted, "complementary object")?.label().id));
    let chosen: Vec<String> = chosen.collect::<Result<_, Fault>>()?;
    let mut passed_over = BTreeSet::new();
    for group in &groups {
        // Some writers have every member list all the others.
        let played = group.iter().find(|id| chosen.contains(id)).or(group.iter().find(|id| !passed_over.contains(*id)));
        passed_over.extend(group.iter().filter(|&id| Some(id) != played).cloned());
    }
    Ok(passed_over)
}

impl Walk<'_> {
    fn visit(&mut self, id: &str) -> Result<(), Fault> {
        let object = defined(&self.adm.document.objects, id)?;
        self.visits += 1;
        if self.path.iter().any(|outer| std::ptr::eq(*outer, object)) {
            return Err(damaged(format!("the object {} contains itself", object.label())));
        }
        if self.visits > MAX_VISITS || self.path.len() == MAX_NESTING {
            return Err(damaged(format!("it has over {MAX_VISITS} objects, or nests them over {MAX_NESTING} deep")));
        }
        if self.passed_over.contains(id) {
            self.leave_out("complementary objects that were not chosen", object.label().to_string());
            return Ok(());
        }
        if object.child("alternativeValueSet").is_some() {
            self.ignored.insert("alternativeValueSet");
        }
        self.path.push(object);
        self.add_item(object.label(), object.references("audioTrackUIDRef").collect())?;
        for inner in object.references("audioObjectIDRef") {
            self.visit(&inner)?;
        }
        self.path.pop();
        Ok(())
    }

    fn add_item(&mut self, label: Label, uids: Vec<String>) -> Result<(), Fault> {
        let first = self.master.parts.len();
        let mut channel_names = Vec::new();
        for uid in uids.iter().filter(|uid| *uid != SILENT_TRACK) {
            let (track, channel) = self.track_and_channel(uid)?;
            self.ignored.extend(&channel.ignored);
            let (kind, gain) = match self.kind(&channel) {
                Ok(played) => played,
                Err(reason) => {
                    self.leave_out(reason, label.to_string());
                    continue;
                }
            };
            let mut blocks = channel.blocks;
            self.place(&mut blocks, track, gain).map_err(|cause| damaged(format!("in the object {label}, {cause}")))?;
            self.blocks += blocks.len();
            if self.master.parts.len() == MAX_OBJECTS || self.blocks > MAX_PLAYED_BLOCKS {
                let cause =
                    format!("its programme plays more than {MAX_OBJECTS} channels or {MAX_PLAYED_BLOCKS} blocks");
                return Err(Fault::new(cause, "Split the master"));
            }
            self.master.parts.push(Part { track, kind, blocks });
            channel_names.push(channel.name);
        }

        let parts = &mut self.master.parts[first..];
        let own_order = |part: &Part| if let PartKind::Harmonic { order, .. } = part.kind { order } else { 1 };
        let highest = parts.iter().map(own_order).fold(1, usize::max);
        for part in &mut *parts {
            if let PartKind::Harmonic { order, .. } = &mut part.kind {
                *order = highest;
            }
        }
        match parts.first() {
            Some(part) => {
                let binaural_mode = self.adm.dolby.modes.get(part.track).copied().flatten();
                self.items.push(Item { label, parts: first..first + parts.len(), channel_names, binaural_mode });
            }
            None if uids.is_empty()
                && self.path.last().is_some_and(|object| object.child("audioPackFormatIDRef").is_some()) =>
            {
                self.leave_out("objects that name no track", label.to_string());
            }
            None => {}
        }
        Ok(())
    }

    fn track_and_channel(&self, uid: &str) -> Result<(usize, Channel), Fault> {
        let document = &self.adm.document;
        let entries = self.adm.tracks.as_deref().unwrap_or_default();
        let entry = entries.iter().find(|entry| entry.uid == uid);
        // Without a list of tracks, the UIDs can only be taken to count them.
        let counted = || usize::from_str_radix(uid.strip_prefix("ATU_")?, 16).ok()?.checked_sub(1);
        let track = entry.map(|entry| entry.track).or_else(|| counted().filter(|_| entries.is_empty()));
        let short_uid = crate::text::excerpt(uid);
        let track = track.ok_or_else(|| damaged(format!("its chna chunk gives no track for {short_uid}")))?;
        if track >= self.master.tracks {
            return Err(damaged(format!(
                "{short_uid} is on track {}, but the audio has {}",
                track + 1,
                self.master.tracks
            )));
        }

        let follow = |id: &str, reference: &str| document.formats.get(id)?.references(reference).next();
        let by_stream = |format: &str| follow(&follow(format, "audioStreamFormatIDRef")?, "audioChannelFormatIDRef");
        let lists =
            |stream: &&Element, format: &str| stream.references("audioTrackFormatIDRef").any(|own| own == format);
        let by_listing = |format: &str| {
            let mut streams = document.formats.values().filter(|element| element.name == "audioStreamFormat");
            streams.find(|stream| lists(stream, format))?.references("audioChannelFormatIDRef").next()
        };
        let id = follow(uid, "audioChannelFormatIDRef").or_else(|| {
            let format = follow(uid, "audioTrackFormatIDRef").or(entry.map(|entry| entry.format.clone()))?;
            // A common track format has the digits of its channel.
            by_stream(&format).or_else(|| by_listing(&format)).or_else(|| Some(format!("AC_{}", format.get(3..11)?)))
        });
        let Some(id) = id else { return Ok((track, Channel::default())) };
        // A file's own copy of a common channel changes nothing.
        let channel = common::channel(&id).or_else(|| document.channels.get(&id).cloned());
        Ok((track, channel.ok_or_else(|| undefined(&id))?))
    }

    /// How the channel plays and with what gain, or why it does not.
    fn kind(&self, channel: &Channel) -> Result<(PartKind, f32), &'static str> {
        let (order, degree, normalisation) = match &channel.role {
            Role::Played(kind) => return Ok((kind.clone(), 1.0)),
            Role::Matrix => return Err("matrix channels"),
            Role::Unknown => return Err("channels without a format, blocks or a known type"),
            Role::Harmonic { order, degree, normalisation } => (*order, *degree, normalisation.as_deref()),
        };
        let of_pack = || {
            let pack = self.path.last()?.references("audioPackFormatIDRef").next()?;
            let pack = self.adm.document.formats.get(&pack)?;
            pack.child("normalization").map(Element::text).or(pack.attribute("normalization"))
        };
        if !(0..=MAX_ORDER).contains(&order) || !(-order..=order).contains(&degree) {
            return Err("HOA channels beyond order 7");
        }
        let acn = (order * (order + 1) + degree) as usize;
        let gain = match normalisation.or_else(of_pack).unwrap_or("SN3D").to_lowercase().as_str() {
            "sn3d" => Some(1.0),
            "n3d" => gain_to_sn3d(Convention::N3d, acn),
            "fuma" => gain_to_sn3d(Convention::Fuma, acn),
            _ => None,
        };
        Ok((PartKind::Harmonic { acn, order: order as usize }, gain.ok_or("HOA channels of unknown normalisation")?))
    }

    /// Applies to the blocks what the objects around them say.
    fn place(&self, blocks: &mut Vec<Block>, track: usize, mut gain: f32) -> Result<(), String> {
        let mut span = [0.0, f64::INFINITY];
        if let Some(object) = self.path.last() {
            span[0] = blocks::time(object, "start")?.unwrap_or(0.0);
            span[1] = span[0] + blocks::time(object, "duration")?.unwrap_or(f64::INFINITY);
        }
        for object in &self.path {
            gain *= if object.is_set("mute") { 0.0 } else { blocks::gain(object)? };
            let (polar, cartesian) = blocks::coordinates(object, "positionOffset")?;
            let is_head_locked = object.is_set("headLocked");
            for block in &mut *blocks {
                block.position = offset(block.position, [polar, cartesian].map(|all| all.map(|by| by.unwrap_or(0.0))));
                block.is_head_locked |= is_head_locked;
            }
        }
        let mode = self.adm.dolby.modes.get(track).copied().flatten();
        blocks.retain(|block| block.start + span[0] <= span[1]);
        for block in blocks {
            block.start += span[0];
            block.end = (block.end + span[0]).min(span[1]);
            block.gain *= gain;
            block.room = mode.map_or(1.0, |mode| mode.room());
        }
        if gain.abs() <= 1e3 { Ok(()) } else { Err("the gains add up to over 60 dB".into()) }
    }

    fn leave_out(&mut self, reason: &'static str, name: String) {
        let names = self.left_out.entry(reason).or_default();
        if !names.contains(&name) && names.len() < 12 {
            names.push(name);
        }
    }

    fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self
            .left_out
            .iter()
            .map(|(reason, names)| format!("{reason} are left out: {}", names.join(", ")))
            .collect();
        if !self.ignored.is_empty() {
            notes.push(format!("ignored: {}", Vec::from_iter(self.ignored.iter().copied()).join(", ")));
        }
        if !self.adm.dolby.modes.is_empty() {
            notes.push(
                "of Dolby's metadata only the binaural modes are used, and not its trims or downmix settings".into(),
            );
        }
        let Some(entries) = &self.adm.tracks else { return notes };
        if entries.is_empty() {
            notes.push("it has no chna chunk, so the tracks are taken in the order of their UIDs".into());
        }
        let is_idle = |track: &usize| self.master.parts.iter().all(|part| part.track != *track);
        let idle: Vec<String> = (0..self.master.tracks).filter(is_idle).map(|track| (track + 1).to_string()).collect();
        if !idle.is_empty() {
            let (tracks, are) = if idle.len() == 1 { ("track", "is") } else { ("tracks", "are") };
            notes.push(format!("{tracks} {} {are} not part of what is played", idle.join(", ")));
        }
        notes
    }
}

fn gain_to_sn3d(convention: Convention, acn: usize) -> Option<f32> {
    (0..AmbisonicFormat::MAX_CHANNELS)
        .filter_map(|channel| ambix_channel(convention, channel))
        .find(|own| own.0 == acn)
        .map(|own| own.1)
}

fn offset(position: Position, [polar, cartesian]: [[f32; 3]; 2]) -> Position {
    match position {
        Position::Polar(Direction { azimuth, elevation }, distance) => {
            Position::Polar(Direction::new(azimuth + polar[0], elevation + polar[1]), (distance + polar[2]).max(0.0))
        }
        Position::Cartesian(place) => {
            Position::Cartesian([0, 1, 2].map(|axis| (place[axis] + cartesian[axis]).clamp(-1.0, 1.0)))
        }
    }
}
