; Objects and their classes. An object starts with the address of its class's descriptor, which holds
; the interface list at -4, the name at -2, the first parent's descriptor at 0 and the destructor at 2.

; Sets si to a zeroed object of ax bytes with the descriptor dx.
__construct proc near
    push dx
    mov cx, 1
    call __allocate
    pop dx
    test si, si
    je construct_failed
    mov word ptr [si], dx
    ret
construct_failed:
    mov dx, offset __out_of_memory
    jmp __fail
__construct endp

; Runs the destructor of the object si and frees it, unless it is nil.
__destroy proc near
    test si, si
    je destroy_done
    mov bx, word ptr [si]
    mov ax, word ptr [bx+2]
    test ax, ax
    je destroy_done
    ; The slot of the result's address keeps the object, since a destructor may reuse that of `this`.
    push si
    push si
    push bp
    call ax
    add sp, 4
    pop si
destroy_done:
    jmp __release
__destroy endp

; Clears the zero flag if si is an object of the class whose descriptor is ax, or of a descendant.
__find_class proc near
    mov bx, si
class_next:
    test bx, bx
    je class_decided
    mov bx, word ptr [bx]
    cmp bx, ax
    jne class_next
    test bx, bx
class_decided:
    ret
__find_class endp

; Sets dx to the method table of the object si for the interface ax, and the zero flag if it has none.
; An interface list pairs each interface with its table, and ends in 0.
__find_table proc near
    xor dx, dx
    test si, si
    je table_decided
    mov bx, word ptr [si]
    mov bx, word ptr [bx-4]
table_next:
    cmp word ptr [bx], dx
    je table_decided
    add bx, 4
    cmp word ptr [bx-4], ax
    jne table_next
    mov dx, word ptr [bx-2]
    test dx, dx
table_decided:
    ret
__find_table endp

; Checks that si is nil or an instance of the class whose descriptor is ax.
__cast_to_class proc near
    call __find_class
    jne class_cast_done
    mov bx, ax
    mov ax, word ptr [bx-2]
    jmp __refuse_cast
class_cast_done:
    ret
__cast_to_class endp

; The same for a class that some class reaches through a later parent. Interface lists hold its descriptor.
__cast_to_listed proc near
    call __find_table
    jne listed_cast_done
    mov bx, ax
    mov ax, word ptr [bx-2]
    jmp __refuse_cast
listed_cast_done:
    ret
__cast_to_listed endp

; Checks that si is nil or an instance of the interface ax, which is the address of its name.
__cast_to_interface proc near
    call __find_table
    je __refuse_cast
    ret
__cast_to_interface endp

; Reports that the object si is not of the type whose name is at ax, unless it is nil.
__refuse_cast proc near
    test si, si
    jne cast_refused
    ret
cast_refused:
    pop cx
    push ax
    mov bx, word ptr [si]
    push word ptr [bx-2]
    mov ax, cx
    mov dx, offset __invalid_downcast
    call __report
    call __put_colon
    pop si
    call __put_text
    mov si, offset __is_not_text
    call __put_text
    pop si
    call __put_text
    jmp __end_error
__refuse_cast endp
__is_not_text db ' is not a ', 0
