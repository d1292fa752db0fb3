//! The server behind `romanesco explore`, and the page that it serves.
//!
//! Each tab of the browser has a WebSocket, and on this side a `Tab` that holds its scene. The page sends edits, such
//! as a move of the view as a share of the picture, and gets pictures back. So it never computes with a coordinate.

mod assets;
mod camera;
mod command_line;
mod controls;
mod downloads;
mod drafts;
mod editor;
mod export;
mod guard;
mod outbox;
mod painter;
mod pointer;
mod requests;
mod scenes;
mod server;
mod shared;
mod socket;
mod state;
mod tab;
mod thumbnails;
mod uploads;
mod worker;

pub use server::Server;
pub use shared::Settings;
