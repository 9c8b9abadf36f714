import { Component } from '@angular/core';

@Component({ selector: 'orders-archive', template: '<h1>Old orders</h1>' })
export class Archive {}
