! Put your own generator in these two subroutines. This one is the minimal standard generator of
! Park and Miller, which fails.
module generator
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: key_names, usual_values, set_seed, next_number

  ! Constants that come from keys, with their usual values. One can be set as in
  ! lib{{name}}.so:a=48271, and `rngprobe compare --sweep a=16807,48271` tries several.
  character(len=*), parameter :: key_names = "a" ! several are written as "a,shift"
  integer(int64), parameter :: usual_values(*) = [16807_int64]

  integer(int64), parameter :: modulus = 2147483647
  integer(int64) :: x, a

contains

  ! Starts the stream afresh. It must set all of the generator's state.
  ! `values` has the value of each key, in the order of their names.
  subroutine set_seed(seed, values)
    integer(int64), intent(in) :: seed, values(:)
    a = modulo(values(1), modulus)
    x = 1 + modulo(seed, modulus - 1)
  end subroutine

  ! Gives the next number, between 0 and 1.
  subroutine next_number(u)
    real(real64), intent(out) :: u
    x = modulo(a * x, modulus)
    u = real(x, real64) / modulus
  end subroutine

end module
