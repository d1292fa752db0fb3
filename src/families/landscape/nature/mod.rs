//! A landscape in metres, with its plants, water, air and clouds.
//!
//! The host makes tables: a clipmap of the land around the camera, the sky's light, clouds, textures and the pictures of
//! plants. Both backends then follow rays through those tables. Lengths are in metres from the point under the camera:
//! x to the right of the map, y down it, and z up.

mod air;
mod atmosphere;
mod clipmap;
mod clouds;
mod country;
mod gpu;
mod ground;
mod job;
mod placement;
mod setting;
mod shade;
mod sprites;
mod textures;
mod vegetation;
mod view;
mod world;

pub(crate) use country::{Climate, Country, Habitat, Site, Stand};
pub(crate) use job::{Outlook, plan_nature};
