! Put your own generator in these two subroutines. This one is the minimal standard generator of
! Park and Miller, which fails.
module generator
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: set_seed, next_number

  integer(int64), parameter :: modulus = 2147483647
  integer(int64) :: x

contains

  ! Starts the stream afresh. It must set all of the generator's state.
  subroutine set_seed(seed)
    integer(int64), intent(in) :: seed
    x = 1 + modulo(seed, modulus - 1)
  end subroutine

  ! Gives the next number, between 0 and 1.
  subroutine next_number(u)
    real(real64), intent(out) :: u
    x = modulo(16807 * x, modulus)
    u = real(x, real64) / modulus
  end subroutine

end module
