//! The steps of one method, assembled for the CPU, with the register of each slot.

use super::dynamics::{Dynamics, Floats};
use super::reference::Reference;
use super::sample::{BLA_SHARE, WORTH_A_SKIP};
use super::slot::Slot;
use super::steps::{Mode, Step};
use crate::expr::{Layout, Routine, Row};
use crate::numeric::{FloatExp, pow2};

/// A step reads the state from one of two sets of registers, and writes it to the other.
pub struct Stage {
    pub routines: [Routine<Slot>; 2],
    /// The registers that a wide step reads from the reference, with their places among a point's numbers.
    pub gathered: Vec<(usize, usize)>,
    /// The same for their exponents.
    pub exponents: Vec<(usize, usize)>,
    /// For each routine, the registers of `Attention`, the two parts of z, and `Doubt`.
    pub watched: [[Option<usize>; 4]; 2],
}

/// The stages of one mode, by kind of phase.
pub struct Stages {
    pub kinds: Vec<Stage>,
    /// The slots of a sample that they use, with their registers in each set.
    pub slots: Vec<(Slot, [usize; 2])>,
    pub is_conformal: bool,
}

pub struct Routines {
    pub layout: Layout,
    /// Direct, or else plain and wide.
    pub modes: Vec<Stages>,
    /// What plain steps read from each point, in `rows_a_point` rows. They go to the first registers.
    pub rows: Vec<Row>,
    pub rows_a_point: usize,
}

impl Routines {
    pub fn new(dynamics: &Dynamics, reference: Option<&Reference>) -> Self {
        let mut layout = Layout::default();
        let Some(reference) = reference else {
            let modes = vec![Stages::new(dynamics, None, Mode::Direct, &[], &mut layout)];
            return Self { layout, modes, rows: Vec::new(), rows_a_point: 0 };
        };
        let (mut columns, mut placed) = (Vec::new(), Vec::new());
        for kind in 0..dynamics.kinds.len() {
            let step = Step { dynamics, kind, mode: Mode::Plain, floats: Floats::CPU };
            let mut slots = step.program(true).inputs().to_vec();
            slots.retain(|slot| slot.is_of_a_point());
            slots.sort_by_key(|slot| matches!(slot, Slot::NextGap(_)));
            for slot in slots {
                let known = columns.iter().position(|&own| are_alike(reference, [own, slot]));
                placed.push((slot, known.unwrap_or(columns.len())));
                columns.extend(known.is_none().then_some(slot));
            }
        }
        let rows_a_point = columns.len().div_ceil(8);
        (0..8 * rows_a_point).for_each(|_| _ = layout.fresh());
        let modes = [(Mode::Plain, &placed[..]), (Mode::Wide, &[])].map(|(mode, placed)| {
            Stages::new(dynamics, Some(reference), mode, placed, &mut layout)
        });
        Self { layout, modes: modes.into(), rows: rows(reference, &columns), rows_a_point }
    }
}

/// Whether one column can serve both. Where the only anchor is 0, the gap is the point itself, and a sample
/// leaves its block at the end of an orbit whatever the gap is.
fn are_alike(reference: &Reference, slots: [Slot; 2]) -> bool {
    let [Slot::Next(part), Slot::NextGap(other)] = slots else {
        return slots[0] == slots[1];
    };
    let [own, gap] = [Slot::Reference(part), Slot::Gap(other)].map(|slot| reference.place_of(slot));
    let mut points = reference.numbers.chunks(reference.fields.len()).zip(&reference.points);
    own.zip(gap).is_some_and(|(own, gap)| {
        points.all(|(numbers, point)| point.is_end || numbers[own] == numbers[gap])
    })
}

fn rows(reference: &Reference, columns: &[Slot]) -> Vec<Row> {
    let (places, points) = (
        Vec::from_iter(columns.iter().map(|&slot| reference.place_of(slot))),
        reference.points.len(),
    );
    let number = |point: usize, place: Option<usize>| match place {
        // No step starts from the last point, which has no next.
        _ if point + 1 == points => 0.0,
        Some(place) => reference.numbers[point * reference.fields.len() + place].to_f64(),
        None => watch(reference, point + 1),
    };
    let of_point = |point: usize| {
        places.chunks(8).map(move |places| {
            Row(std::array::from_fn(|k| places.get(k).map_or(0.0, |&place| number(point, place))))
        })
    };
    (0..points).flat_map(of_point).collect()
}

/// The difference below which a sample leaves its block at a point.
/// Whether a BLA step is affordable is estimated for a sample at the edge of the view.
fn watch(reference: &Reference, point: usize) -> f64 {
    let radius = reference.disc.radius;
    let mut steps = reference.steps[reference.steps_at(point)].iter();
    let skips_below = steps
        .find(|step| step.length >= WORTH_A_SKIP)
        .filter(|step| step.serves(radius / 4.0))
        .map(|step| {
            let allowed = step.linear.norm()
                * (Floats::CPU.precision.allowance() * BLA_SHARE / (4.0 * radius));
            (FloatExp::from(0.5) / step.reach[0])
                .min(allowed / (step.error[0] * step.error[0]))
                .to_f64()
        });
    pow2(reference.points[point].plain_from.min(1000)).max(skips_below.unwrap_or(0.0))
}

impl Stages {
    /// `placed` are the slots that have their registers already.
    fn new(
        dynamics: &Dynamics,
        reference: Option<&Reference>,
        mode: Mode,
        placed: &[(Slot, usize)],
        layout: &mut Layout,
    ) -> Self {
        let mut slots =
            Vec::from_iter(placed.iter().map(|&(slot, register)| (slot, [register; 2])));
        let mut stage = |kind: usize| {
            let step = Step { dynamics, kind, mode, floats: Floats::CPU };
            let program = step.program(true);
            for slot in program
                .inputs()
                .iter()
                .copied()
                .chain(program.outputs().filter(|slot| slot.is_state()))
            {
                if slots.iter().all(|(own, _)| *own != slot) {
                    let first = layout.fresh();
                    slots.push((
                        slot,
                        [first, if slot.is_state() { layout.fresh() } else { first }],
                    ));
                }
            }
            let register = |slot: Slot, set: usize| {
                slots.iter().find(|(own, _)| *own == slot).map(|(_, both)| both[set])
            };
            let routines = [0, 1].map(|set| {
                let inputs =
                    Vec::from_iter(program.inputs().iter().filter_map(|&slot| register(slot, set)));
                layout.assemble(&program, &inputs, |slot| {
                    register(slot, 1 - set).filter(|_| slot.is_state())
                })
            });
            let fields = if mode == Mode::Wide { step.wide_fields() } else { Vec::new() };
            let placed =
                |slot: Slot, field: Slot| Some((register(slot, 0)?, reference?.place_of(field)?));
            let exponent = |&slot: &Slot| {
                if let Slot::PointExponent(place) = slot {
                    placed(slot, fields[place])
                } else {
                    None
                }
            };
            let watched = [Slot::Attention, Slot::Z(0), Slot::Z(1), Slot::Doubt];
            Stage {
                watched: routines.each_ref().map(|own| watched.map(|slot| own.register(slot))),
                routines,
                gathered: program.inputs().iter().filter_map(|&slot| placed(slot, slot)).collect(),
                exponents: program.inputs().iter().filter_map(exponent).collect(),
            }
        };
        let kinds = (0..dynamics.kinds.len()).map(&mut stage).collect();
        slots.retain(|(slot, _)| !slot.is_of_a_point() && !matches!(slot, Slot::PointExponent(_)));
        Self { kinds, slots, is_conformal: dynamics.formula.is_conformal() }
    }
}
