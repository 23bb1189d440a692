extern crate chacha_0_9 as rand_chacha;

mod plugin {
    use rand_chacha::rand_core;

    include!(concat!(env!("OUT_DIR"), "/plugins.rs"));
}

include!(concat!(env!("OUT_DIR"), "/library.rs"));
