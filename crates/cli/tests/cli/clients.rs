//! What verifiers and other clients send.
