//! Checks on a type's interface that hold if they compile. `auricle-formats` uses them too.

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: fn($type) = |value| {
            fn check(_: impl $($bounds)+) {}
            check(value)
        };
    };
}

macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ }) => {
        $(const _: fn($type) -> $field_type = |value| value.$field;)+
    };
}

macro_rules! variants {
    ($type:ident: $($variant:ident),+) => {
        const _: &[$type] = &[$($type::$variant),+];
    };
}
