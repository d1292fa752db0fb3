//! Reference orbits that are saved, taken up again, or shared by the keyframes of a zoom.

use super::*;
use crate::Result;
use crate::escape::{Plan, cpu, exact};
use crate::host::{Host, Shelf};
use crate::math::Size;
use std::sync::Mutex;
use std::time::Duration;

#[derive(Default)]
struct Notebook {
    notes: Mutex<Vec<(u64, Vec<u64>)>>,
    lookups: Mutex<usize>,
}

impl Shelf for Notebook {
    fn interval(&self) -> Option<Duration> {
        Some(Duration::ZERO)
    }

    fn notes(&self, wanted: u64) -> Box<dyn Iterator<Item = Vec<u64>> + '_> {
        *self.lookups.lock().unwrap() += 1;
        let notes = self.notes.lock().unwrap().clone().into_iter();
        Box::new(notes.filter(move |(key, _)| *key == wanted).map(|(_, note)| note))
    }

    fn keep(&self, key: u64, note: &[u64]) -> Result<()> {
        self.notes.lock().unwrap().push((key, note.to_vec()));
        Ok(())
    }
}

fn host(shelf: &Notebook) -> Host<'_> {
    Host { level: simd::Level::new(), progress: &|_, _| (), shelf: Some(shelf) }
}

fn plan(scene: &Scene, shelf: &Notebook) -> Plan {
    Plan::new(&scene.escape().unwrap().params, scene.frame.size, host(shelf)).unwrap()
}

fn field(plan: &Plan, size: Size) -> EscapeField {
    cpu::Sampler::new(plan, size.rect()).field([0.0; 2], true, &|_| ()).0
}

fn scenes() -> [Scene; 5] {
    ["speed-e113", "speed-e318", "julia-deep", "minibrot-deep", "needle-tip"]
        .map(|name| with(&table_scene(name), "size=24x16"))
}

#[test]
fn an_orbit_goes_on_from_its_notes_to_the_same_pixels() {
    for scene in scenes() {
        let (fresh, shelf) = (plan(&scene, &Notebook::default()), Notebook::default());
        plan(&with(&scene, "iterations=37"), &shelf);
        let early = shelf.notes.lock().unwrap().len();
        assert!(field(&plan(&scene, &shelf), scene.frame.size) == field(&fresh, scene.frame.size));
        let notes = shelf.notes.lock().unwrap().clone();
        assert!(notes.len() > early && notes[early..].iter().all(|(_, note)| note[0] >= 37));

        // A finished orbit takes no more steps, and a lost note only costs what came after it.
        assert!(field(&plan(&scene, &shelf), scene.frame.size) == field(&fresh, scene.frame.size));
        assert_eq!(shelf.notes.lock().unwrap().len(), notes.len());
        shelf.notes.lock().unwrap().remove(0);
        assert!(field(&plan(&scene, &shelf), scene.frame.size) == field(&fresh, scene.frame.size));
    }
}

#[test]
fn wider_views_are_exact_on_the_deepest_orbit() {
    for scene in scenes() {
        let (shelf, size) = (Notebook::default(), scene.frame.size);
        let scene =
            with(&scene, &format!("iterations={}", scene.iterations().unwrap().min(30_000)));
        let (deepest, mut params) = (plan(&scene, &shelf), scene.escape().unwrap().params.clone());
        let (zoom, traced) = (params.zoom.to_wide(), *shelf.lookups.lock().unwrap());
        let mut checked = 0;
        for octaves in [1, 9, zoom.exponent as u32 / 2] {
            let counts = field(&deepest.widened(octaves, host(&shelf)).unwrap(), size).counts;
            let whole = dashu_int::UBig::from((zoom.mantissa * 2_f64.powi(52)) as u64)
                << zoom.exponent as usize;
            let fifths = dashu_int::UBig::from(5_u8).pow(52 + octaves as usize);
            params.zoom = format!("{}e-{}", whole * fifths, 52 + octaves).parse().unwrap();
            for index in (0..counts.len()).step_by(37) {
                let exact =
                    exact::iterate(&params, size, deepest.limit, size.rect().pixel_at(index));
                assert!(
                    counts[index] == exact.count || exact.margin < 1e-4,
                    "{octaves} octaves: {}",
                    scene.to_toml()
                );
                checked += usize::from(exact.margin >= 1e-4);
            }
        }
        assert!(checked > 10);
        assert_eq!(*shelf.lookups.lock().unwrap(), traced, "an orbit was traced again");
    }
}
