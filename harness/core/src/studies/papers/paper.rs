//! What each paper provides.

use crate::results::Section;
use crate::studies::experiments::Experiments;

pub(crate) struct Paper {
    pub name: &'static str,
    pub citation: &'static str,
    pub sections: fn(&Experiments) -> Vec<Section>,
}
