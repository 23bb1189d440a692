use rand_core::{RngCore, SeedableRng};

rngprobe_sdk::export_rng!("chacha20", rand_chacha::ChaCha20Rng, next_u32);
