//! Drawings of results: for the terminal, and as Markdown, CSV and HTML.

pub mod calibration;
pub mod csv;
mod document;
mod findings;
pub mod html;
mod location;
pub mod markdown;
mod matrix;
mod reproduction;
pub mod terminal;
