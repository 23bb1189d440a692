! Makes a plugin of the module in generator.f90. You need not read or change this file.
module rngprobe_binding
  use, intrinsic :: iso_c_binding
  use generator, only: key_names, usual_values, set_seed, next_number
  implicit none
  private

  ! These mirror rngprobe.h.
  integer(c_int32_t), parameter :: abi_version = 1, real_values = 3, global_state = 1, ok = 0

  type, bind(c) :: parameter_table
    type(c_ptr) :: key, value
  end type

  type, bind(c) :: setup_table
    type(c_ptr) :: name
    integer(c_int64_t) :: seed, stream
    integer(c_size_t) :: parameter_count
    type(c_ptr) :: parameters
  end type

  type, bind(c) :: generator_table
    type(c_ptr) :: name, description, keys
    integer(c_int32_t) :: value_type, flags
    type(c_funptr) :: create, range, fill, destroy, extension
  end type

  type, bind(c) :: plugin_table
    integer(c_int32_t) :: abi_version, generator_count
    type(c_ptr) :: generators
  end type

  character(kind=c_char, len=*), parameter :: title = &
    "{{name}}" // c_null_char
  character(kind=c_char, len=len(title)), target :: name = title
  character(kind=c_char, len=len(key_names) + 1), target :: keys = key_names // c_null_char
  type(generator_table), target :: table
  type(plugin_table), target :: plugin

contains

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(len=:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)

    call c_f_pointer(address, letters, [huge(0)])
    text = ""
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function

  type(c_ptr) function create(setup, error) bind(c, name="")
    type(setup_table), intent(in) :: setup
    character(kind=c_char), intent(out) :: error(256)
    type(parameter_table), pointer :: given(:)
    integer(c_int64_t) :: values(size(usual_values))
    character(len=:), allocatable :: key, text
    integer :: i, j, start, place, status

    values = usual_values
    do i = 1, int(setup%parameter_count)
      call c_f_pointer(setup%parameters, given, [setup%parameter_count])
      key = text_at(given(i)%key)
      text = text_at(given(i)%value)
      ! The commas before a key's name give its place.
      start = index("," // key_names // ",", "," // key // ",")
      place = 1 + count([(key_names(j:j) == ",", j = 1, start - 1)])
      read (text, *, iostat=status) values(place)
      if (status /= 0) then
        text = key // " must be a whole number" // c_null_char
        error(:len(text)) = [(text(j:j), j = 1, len(text))]
        create = c_null_ptr
        return
      end if
    end do
    call set_seed(setup%seed, values)
    ! The state is the module's, so any pointer but null will do.
    create = c_loc(table)
  end function

  integer(c_int32_t) function fill(state, out, count, error) bind(c, name="")
    type(c_ptr), value :: state, error
    integer(c_size_t), value :: count
    real(c_double), intent(out) :: out(count)
    integer(c_size_t) :: i

    do i = 1, count
      call next_number(out(i))
    end do
    fill = ok
  end function

  type(c_ptr) function entry_point() bind(c, name="rngprobe_plugin_entry")
    table = generator_table(c_loc(name), c_null_ptr, c_loc(keys), real_values, global_state, &
                            c_funloc(create), c_null_funptr, c_funloc(fill), c_null_funptr, c_null_funptr)
    plugin = plugin_table(abi_version, 1, c_loc(table))
    entry_point = c_loc(plugin)
  end function

end module
