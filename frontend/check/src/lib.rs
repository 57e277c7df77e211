//! Name resolution and type checking of oedc.
