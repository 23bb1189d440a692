//! The programs that this process starts, none of which may outlive it. Each is in a job object,
//! which ends all that it has started when the job's handle is closed.

use std::collections::BTreeMap;
use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::ptr::null;
use std::sync::{Mutex, PoisonError};

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};

/// By the number of the process.
static JOBS: Mutex<BTreeMap<u32, OwnedHandle>> = Mutex::new(BTreeMap::new());

/// Returns the command that has the system's shell run `line`.
///
/// cmd has its own rules for quotes: with /S it takes off the outer pair, and runs the rest as it
/// is.
pub fn shell(line: &str) -> Command {
    let mut shell = Command::new("cmd");
    shell.args(["/D", "/S", "/C"]).raw_arg(format!("\"{line}\""));
    shell
}

fn job_for(child: &Child) -> Option<OwnedHandle> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    // SAFETY: a new handle is owned here alone, and `limits` has the size that is given.
    unsafe {
        let job = Some(CreateJobObjectW(null(), null())).filter(|job| !job.is_null())?;
        let (owned, size) = (OwnedHandle::from_raw_handle(job), size_of_val(&limits) as u32);
        SetInformationJobObject(
            job,
            JobObjectExtendedLimitInformation,
            (&raw const limits).cast(),
            size,
        );
        (AssignProcessToJobObject(job, child.as_raw_handle()) != 0).then_some(owned)
    }
}

/// Starts `command` so that [`end_group`] can end it together with all that it starts.
pub fn start_in_group(mut command: Command) -> io::Result<Child> {
    let child = command.spawn()?;
    let job = job_for(&child).map(|job| (child.id(), job));
    JOBS.lock().unwrap_or_else(PoisonError::into_inner).extend(job);
    Ok(child)
}

/// Ends what [`start_in_group`] started.
pub fn end_group(child: &mut Child) {
    JOBS.lock().unwrap_or_else(PoisonError::into_inner).remove(&child.id());
    // It may well have ended by itself.
    let _ = child.kill();
    let _ = child.wait();
}

/// Says no, since Windows lets any process use its console.
pub fn waits_for_terminal(_child: &Child) -> bool {
    false
}

/// Says whether a process was ended by Ctrl-C.
pub fn was_asked_to_stop(status: ExitStatus) -> bool {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    status.code() == Some(STATUS_CONTROL_C_EXIT as i32)
}
