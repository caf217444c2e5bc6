//! Passes a few reusable items through three stages, one after the other or each on its own thread.

use std::sync::mpsc::channel;
use std::thread;

/// `fill` returns whether more is to come. With several items the stages overlap, and memory is
/// still bounded by their number. The first error ends all stages.
pub(crate) fn run<T: Send, E: Send>(
    mut items: Vec<T>,
    mut fill: impl FnMut(&mut T) -> Result<bool, E> + Send,
    mut work: impl FnMut(&mut T),
    mut drain: impl FnMut(&T) -> Result<(), E> + Send,
) -> Result<(), E> {
    if let [item] = items.as_mut_slice() {
        loop {
            let has_more = fill(item)?;
            work(item);
            drain(item)?;
            if !has_more {
                return Ok(());
            }
        }
    }
    let (give_back, empty) = channel();
    let (hand_in, filled) = channel();
    let (hand_on, finished) = channel();
    thread::scope(|scope| {
        // A stage ends when the one before it has, so a failed send needs no handling.
        let filler = scope.spawn(move || -> Result<(), E> {
            for mut item in items.into_iter().chain(empty) {
                let has_more = fill(&mut item)?;
                if hand_in.send(item).is_err() || !has_more {
                    break;
                }
            }
            Ok(())
        });
        let drainer = scope
            .spawn(move || finished.into_iter().try_for_each(|item| drain(&item).map(|()| _ = give_back.send(item))));
        for mut item in filled {
            work(&mut item);
            _ = hand_on.send(item);
        }
        drop(hand_on);
        [filler, drainer]
            .into_iter()
            .try_for_each(|stage| stage.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubled(items: usize, fill_fails_at: u32, drain_fails_at: u32) -> Result<Vec<u32>, &'static str> {
        let mut next = 0;
        let mut drained = Vec::new();
        let fill = |item: &mut u32| {
            next += 1;
            if next == fill_fails_at {
                return Err("fill");
            }
            *item = next;
            Ok(next < 100)
        };
        let drain = |item: &u32| {
            if *item == 2 * drain_fails_at {
                return Err("drain");
            }
            drained.push(*item);
            Ok(())
        };
        run(vec![0; items], fill, |item| *item *= 2, drain)?;
        Ok(drained)
    }

    #[test]
    fn items_keep_their_order_and_an_error_in_any_stage_ends_the_run() {
        for items in [1, 4] {
            assert_eq!(doubled(items, 0, 0).unwrap(), (1..=100).map(|item| 2 * item).collect::<Vec<_>>());
            assert_eq!(doubled(items, 50, 0), Err("fill"));
            assert_eq!(doubled(items, 0, 50), Err("drain"));
        }
    }
}
