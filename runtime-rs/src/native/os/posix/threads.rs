//! POSIX threads, with their mutexes and condition variables.

use core::cell::UnsafeCell;
use core::ffi::c_int;
use core::ptr::{null, null_mut};

/// Room for a `pthread_mutex_t`, a `pthread_cond_t` or a `pthread_attr_t` on any system that is served.
type Opaque = UnsafeCell<[u64; 8]>;

/// A `pthread_t`, which is never 0.
pub(crate) type ThreadId = usize;

pub(crate) type ThreadMain = unsafe extern "C" fn(*mut u8) -> *mut u8;

#[link(name = "pthread")]
unsafe extern "C" {
    #[link_name = "pthread_self"]
    pub(crate) safe fn current_thread() -> ThreadId;
    safe fn pause() -> c_int;
    fn pthread_attr_init(attributes: &Opaque) -> c_int;
    fn pthread_attr_setstack(attributes: &Opaque, base: *mut u8, size: usize) -> c_int;
    fn pthread_attr_destroy(attributes: &Opaque) -> c_int;
    fn pthread_create(id: &mut ThreadId, attributes: &Opaque, main: ThreadMain, argument: *mut u8) -> c_int;
    fn pthread_join(id: ThreadId, result: *mut *mut u8) -> c_int;
    fn pthread_mutex_init(mutex: &Opaque, attributes: *const u8) -> c_int;
    fn pthread_mutex_lock(mutex: &Opaque) -> c_int;
    fn pthread_mutex_unlock(mutex: &Opaque) -> c_int;
    fn pthread_mutex_destroy(mutex: &Opaque) -> c_int;
    fn pthread_cond_init(condition: &Opaque, attributes: *const u8) -> c_int;
    fn pthread_cond_wait(condition: &Opaque, mutex: &Opaque) -> c_int;
    fn pthread_cond_signal(condition: &Opaque) -> c_int;
    fn pthread_cond_broadcast(condition: &Opaque) -> c_int;
    fn pthread_cond_destroy(condition: &Opaque) -> c_int;
}

/// `None` if the system has no room for another thread.
///
/// # Safety
/// The `size` bytes at `stack` are the thread's alone until it has been joined, and `main` can take the argument.
pub(crate) unsafe fn start_thread(
    stack: *mut u8,
    size: usize,
    main: ThreadMain,
    argument: *mut u8,
) -> Option<ThreadId> {
    let (attributes, mut id) = (Opaque::default(), 0);
    // SAFETY: by the contract above.
    unsafe {
        (pthread_attr_init(&attributes) == 0).then_some(())?;
        let has_started = pthread_attr_setstack(&attributes, stack, size) == 0
            && pthread_create(&mut id, &attributes, main, argument) == 0;
        pthread_attr_destroy(&attributes);
        has_started.then_some(id)
    }
}

/// # Safety
/// `start_thread` gave the number, and it is joined only once.
pub(crate) unsafe fn join_thread(id: ThreadId) {
    // SAFETY: by the contract above.
    if unsafe { pthread_join(id, null_mut()) } != 0 {
        // The system has refused a wait that would never end. To return would be to say that it had.
        loop {
            pause();
        }
    }
}

/// It must be initialised where it is to stay. Every method's contract is that of the POSIX function.
pub(crate) struct Mutex(Opaque);

// SAFETY: it exists to be shared.
unsafe impl Sync for Mutex {}

/// The same holds of this.
pub(crate) struct Condition(Opaque);

/// Defines methods that each make one call.
macro_rules! methods {
    ($owner:ident { $($name:ident($($parameter:ident: $ty:ty)?) => $function:ident($($argument:expr)?),)* }) => {
        impl $owner {$(
            pub(crate) unsafe fn $name(&self $(, $parameter: $ty)?) {
                // SAFETY: the caller keeps the function's contract.
                unsafe { $function(&self.0 $(, $argument)?) };
            }
        )*}
    };
}

methods!(Mutex {
    initialise() => pthread_mutex_init(null()),
    lock() => pthread_mutex_lock(),
    unlock() => pthread_mutex_unlock(),
    destroy() => pthread_mutex_destroy(),
});

methods!(Condition {
    initialise() => pthread_cond_init(null()),
    wait(mutex: &Mutex) => pthread_cond_wait(&mutex.0),
    wake_one() => pthread_cond_signal(),
    wake_all() => pthread_cond_broadcast(),
    destroy() => pthread_cond_destroy(),
});

impl Mutex {
    pub(crate) const fn uninitialised() -> Mutex {
        Mutex(UnsafeCell::new([0; 8]))
    }
}
